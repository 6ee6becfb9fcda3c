package spanex;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Objects;

/** An input stream as a source, with offsets in bytes. */
final class ByteSource implements Source {
  private final InputStream input;
  private final byte[] chunk = new byte[CHUNK];
  private final Window<byte[]> window = new Window<>(byte[]::new);
  private int count;

  ByteSource(InputStream input) {
    this.input = Objects.requireNonNull(input);
  }

  @Override
  public ByteBuffer read(long neededFrom) throws IOException {
    count = input.read(chunk, 0, CHUNK);
    if (count < 0) {
      return null;
    }
    window.append(chunk, count, neededFrom);
    return ByteBuffer.wrap(chunk, 0, count);
  }

  @Override
  public boolean wasFull() {
    return count == CHUNK;
  }

  @Override
  public boolean isReady() throws IOException {
    return input.available() > 0;
  }

  @Override
  public Excerpt locate(long[] row) {
    return window.excerpt(row);
  }
}
