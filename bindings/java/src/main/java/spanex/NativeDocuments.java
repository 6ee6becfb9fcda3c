package spanex;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;

/** Many documents as the library takes them, for the length of a call. */
final class NativeDocuments implements AutoCloseable {
  /** The fields of a {@code spanex_documents}, which are all 64 bits wide. */
  final long[] struct;

  final int count;
  private final NativeBytes bytes;
  private final long offsetsCopy;

  NativeDocuments(ByteBuffer buffer, int[] offsets) {
    count = Math.max(0, offsets.length - 1);
    bytes = NativeBytes.of(buffer);
    offsetsCopy = Native.malloc(Integer.BYTES * (count + 1L));
    if (offsetsCopy == 0) {
      bytes.close();
    }
    new Pointer(Calls.allocated(offsetsCopy)).write(0, offsets, 0, offsets.length);
    struct = new long[] {bytes.address, bytes.length, offsetsCopy, Integer.BYTES, count};
  }

  @Override
  public void close() {
    Native.free(offsetsCopy);
    bytes.close();
  }
}
