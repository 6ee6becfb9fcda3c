package spanex;

import java.io.IOException;
import java.nio.ByteBuffer;

/** What {@link Matches} reads. It gives the library bytes, and keeps the text for the mappings. */
interface Source {
  /** The units that one read asks for. */
  int CHUNK = 64 << 10;

  /**
   * Reads once, and may drop the text before the byte offset {@code neededFrom}.
   *
   * @return bytes that last until the next read, or null at the end
   */
  ByteBuffer read(long neededFrom) throws IOException;

  /** Whether the last read gave all that it asked for. */
  boolean wasFull();

  /** Whether the source says that the next read will not block. */
  boolean isReady() throws IOException;

  /** Turns a mapping's byte offsets into the source's unit, in place, and gives its text. */
  Excerpt locate(long[] row);
}
