package spanex;

import com.sun.jna.Pointer;

/** Turns the library's statuses into exceptions. */
final class Calls {
  /** A call whose last parameter is the error. */
  interface Reporting {
    int call(long[] error);
  }

  /** A call whose last parameters are an output and the error. */
  interface Producing {
    int call(long[] out, long[] error);
  }

  private Calls() {}

  static int check(int status) {
    if (status < 0) {
      SpanexException.Kind kind = SpanexException.Kind.of(status);
      throw new SpanexException(kind, "the native call failed with " + kind, -1);
    }
    return status;
  }

  static int run(Reporting call) {
    long[] error = {0};
    int status = call.call(error);
    if (error[0] == 0) {
      return check(status);
    }
    try {
      throw new SpanexException(
          SpanexException.Kind.of(status),
          string(Library.spanex_error_message(error[0])),
          (int) Library.spanex_error_offset(error[0]));
    } finally {
      Library.spanex_error_free(error[0]);
    }
  }

  static long produce(Producing call) {
    long[] out = {0};
    run(error -> call.call(out, error));
    return out[0];
  }

  static long allocated(long address) {
    if (address == 0) {
      throw new SpanexException(SpanexException.Kind.OUT_OF_MEMORY, "out of native memory", -1);
    }
    return address;
  }

  /** The library's counts are unsigned. */
  static long count(long count) {
    if (count < 0) {
      throw new SpanexException(
          SpanexException.Kind.COUNT_OVERFLOW,
          "there are " + Long.toUnsignedString(count) + " mappings, more than a long holds",
          -1);
    }
    return count;
  }

  static String string(long address) {
    return new Pointer(address).getString(0, "UTF-8");
  }
}
