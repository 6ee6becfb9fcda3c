package spanex;

import java.io.ByteArrayInputStream;
import java.io.CharArrayReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.util.function.IntUnaryOperator;

/**
 * Sources that never say that they are ready. Before each read they ask a function, given their
 * position, for the most that the read may give.
 */
final class Sources {
  private Sources() {}

  static InputStream bytes(byte[] document, IntUnaryOperator sizes) {
    return new ByteArrayInputStream(document) {
      @Override
      public int read(byte[] into, int offset, int length) {
        return super.read(into, offset, Math.min(length, sizes.applyAsInt(pos)));
      }

      @Override
      public int available() {
        return 0;
      }
    };
  }

  static Reader chars(String document, IntUnaryOperator sizes) {
    return new CharArrayReader(document.toCharArray()) {
      @Override
      public int read(char[] into, int offset, int length) throws IOException {
        return super.read(into, offset, Math.min(length, Math.max(1, sizes.applyAsInt(pos))));
      }

      @Override
      public boolean ready() {
        return false;
      }
    };
  }
}
