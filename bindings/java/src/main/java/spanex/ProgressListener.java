package spanex;

/** Hears how far a long call has come, on the thread that made it. A short call may never ask. */
@FunctionalInterface
public interface ProgressListener {
  /**
   * Says whether to go on. If not, the call throws {@link SpanexException.Kind#CANCELLED}. What
   * this throws, the call throws.
   *
   * @param done never falls, and never passes {@code total}
   */
  boolean shouldContinue(long done, long total);
}
