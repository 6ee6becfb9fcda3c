package spanex;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/**
 * A part of a document that never changes.
 *
 * @param origin the offset in the document of the first unit
 * @param units a {@code byte[]} or a {@code char[]}
 */
record Excerpt(long origin, Object units) {
  String string(long start, long end) {
    int from = (int) (start - origin);
    int length = (int) (end - start);
    return units instanceof char[] chars
        ? new String(chars, from, length)
        : new String((byte[]) units, from, length, UTF_8);
  }

  byte[] bytes(long start, long end) {
    return units instanceof byte[] bytes
        ? Arrays.copyOfRange(bytes, (int) (start - origin), (int) (end - origin))
        : NativeBytes.utf8(string(start, end));
  }
}
