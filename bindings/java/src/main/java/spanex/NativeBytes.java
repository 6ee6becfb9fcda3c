package spanex;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.io.ByteArrayOutputStream;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;

/** Bytes at a fixed address for the length of a call: a direct buffer's own, or else a copy. */
final class NativeBytes implements AutoCloseable {
  final long address;
  final int length;
  private final ByteBuffer lender;

  private NativeBytes(long address, int length, ByteBuffer lender) {
    this.address = address;
    this.length = length;
    this.lender = lender;
  }

  static NativeBytes of(String text) {
    return of(utf8(text));
  }

  static NativeBytes of(byte[] bytes) {
    return copy(bytes, 0, bytes.length);
  }

  /** The bytes from the position to the limit. */
  static NativeBytes of(ByteBuffer buffer) {
    // A view of our own, whose bounds no other thread can move.
    ByteBuffer view = buffer.slice();
    int length = view.remaining();
    if (view.isDirect() && length > 0) {
      // This throws if the buffer is of a memory segment that has been freed.
      view.get(0);
      return new NativeBytes(
          Pointer.nativeValue(Native.getDirectBufferPointer(view)), length, view);
    }
    if (view.hasArray()) {
      return copy(view.array(), view.arrayOffset(), length);
    }
    byte[] bytes = new byte[length];
    view.get(bytes);
    return of(bytes);
  }

  private static NativeBytes copy(byte[] bytes, int offset, int length) {
    long address = Calls.allocated(Native.malloc(length + 1L));
    new Pointer(address).write(0, bytes, offset, length);
    return new NativeBytes(address, length, null);
  }

  /**
   * Encodes half a surrogate pair as one ill-formed byte, which counts as one unit and matches
   * nothing. {@link String#getBytes} would make it a question mark that a pattern could match.
   */
  static byte[] utf8(String text) {
    int lone = loneSurrogate(text, 0);
    if (lone == text.length()) {
      return text.getBytes(UTF_8);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(text.length());
    for (int start = 0; ; start = lone + 1, lone = loneSurrogate(text, start)) {
      bytes.writeBytes(text.substring(start, lone).getBytes(UTF_8));
      if (lone == text.length()) {
        return bytes.toByteArray();
      }
      bytes.write(0xFF);
    }
  }

  /** The index of the first one at or after {@code from}, or else the text's length. */
  private static int loneSurrogate(String text, int from) {
    for (int i = from; i < text.length(); i++) {
      char unit = text.charAt(i);
      if (Character.isSurrogate(unit)) {
        boolean isPaired =
            Character.isHighSurrogate(unit)
                ? i + 1 < text.length() && Character.isLowSurrogate(text.charAt(i + 1))
                : i > 0 && Character.isHighSurrogate(text.charAt(i - 1));
        if (!isPaired) {
          return i;
        }
      }
    }
    return text.length();
  }

  @Override
  public void close() {
    if (lender == null) {
      Native.free(address);
    }
    Reference.reachabilityFence(lender);
  }
}
