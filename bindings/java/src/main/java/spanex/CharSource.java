package spanex;

import java.io.IOException;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.util.Objects;

/** A reader as a source, with offsets in UTF-16 units. It is encoded as a string is. */
final class CharSource implements Source {
  private final Reader reader;
  private final char[] chunk = new char[CHUNK];
  private final Window<char[]> window = new Window<>(char[]::new);
  private final Utf16Offsets offsets = new Utf16Offsets();

  /** 1 if the chunk starts with a high surrogate whose other half may come next, or else 0. */
  private int held;

  private boolean wasFull;
  private boolean hasEnded;

  CharSource(Reader reader) {
    this.reader = Objects.requireNonNull(reader);
  }

  @Override
  public ByteBuffer read(long neededFrom) throws IOException {
    // A terminal would wait for more if it were read again after its end.
    int count = hasEnded ? -1 : reader.read(chunk, held, CHUNK - held);
    hasEnded = count < 0;
    int length = held + Math.max(0, count);
    if (hasEnded && length == 0) {
      return null;
    }
    wasFull = length == CHUNK;
    held = !hasEnded && length > 0 && Character.isHighSurrogate(chunk[length - 1]) ? 1 : 0;
    length -= held;
    byte[] utf8 = NativeBytes.utf8(new String(chunk, 0, length));
    window.append(chunk, length, offsets.convert(neededFrom));
    offsets.append(utf8, neededFrom);
    System.arraycopy(chunk, length, chunk, 0, held);
    return ByteBuffer.wrap(utf8);
  }

  @Override
  public boolean wasFull() {
    return wasFull;
  }

  @Override
  public boolean isReady() throws IOException {
    return reader.ready();
  }

  @Override
  public Excerpt locate(long[] row) {
    for (int marker = 0; marker < row.length; marker++) {
      if (row[marker] != Library.UNSET) {
        row[marker] = offsets.convert(row[marker]);
      }
    }
    return window.excerpt(row);
  }
}
