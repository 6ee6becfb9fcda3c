package spanex;

/**
 * Says when a flush is affordable. A flush reads all undecided text again, so one after each tiny
 * read of a long match would take quadratic time. Flushes are therefore paid for, in bytes, with
 * credit that new text and waiting for the source earn.
 */
final class FlushBudget {
  /** A flush that costs no more is free. */
  private static final int FREE_BYTES = 4 << 10;

  private static final int CREDIT_PER_BYTE = 64;

  /** Turns time into bytes: about what a slow search takes for one. */
  private static final int NANOS_PER_BYTE = 16;

  /** A flush that is probably not needed leaves credit for this many that are. */
  private static final int RESERVE = 3;

  private long credit = 16 << 20;
  private long lastNanos;
  private long earlierNanos;

  /** For the tests. */
  long spent;

  void earn(int bytesRead, long nanosWaited) {
    credit += (long) CREDIT_PER_BYTE * bytesRead + nanosWaited / NANOS_PER_BYTE;
  }

  /** Pays for a flush of {@code undecided} bytes if it can, and says whether it did. */
  boolean spend(long undecided, boolean isUrgent) {
    // The matrix form also rereads what an open run matched before its first variable, which only
    // the time shows. The shorter of two times leaves out a pause of the JVM.
    long cost = Math.max(undecided, Math.min(lastNanos, earlierNanos) / NANOS_PER_BYTE);
    if (cost <= FREE_BYTES) {
      return true;
    }
    if (credit < (isUrgent ? cost : (1 + RESERVE) * cost)) {
      return false;
    }
    credit -= cost;
    spent += cost;
    return true;
  }

  void noteFlush(long nanos) {
    earlierNanos = lastNanos;
    lastNanos = nanos;
  }
}
