package spanex.spark;

import java.util.Arrays;
import spanex.OffsetMap;
import spanex.OffsetUnit;
import spanex.Span;

/** Turns spans of bytes into spans of characters, and reads only about as far as they reach. */
final class Characters implements AutoCloseable {
  private final byte[] document;

  /** So many bytes at the start are known to be ASCII, which needs no map. */
  private int ascii;

  /** Of the first {@code mapped} bytes, or null. */
  private OffsetMap map;

  private int mapped;

  Characters(byte[] document) {
    this.document = document;
  }

  Span convert(Span bytes) {
    while (ascii < bytes.end() && document[ascii] >= 0) {
      ascii++;
    }
    if (bytes.end() <= ascii) {
      return bytes;
    }
    if (bytes.end() > mapped) {
      close();
      // Doubling keeps the time linear.
      int length = (int) Math.min(document.length, Math.max(Feed.CHUNK, 2L * bytes.end()));
      byte[] start = length == document.length ? document : Arrays.copyOf(document, length);
      // It may end inside a character, but no span does.
      map = OffsetMap.of(start, OffsetUnit.CHARACTERS);
      mapped = length;
    }
    return map.convert(bytes);
  }

  @Override
  public void close() {
    if (map != null) {
      map.close();
    }
  }
}
