package spanex;

import java.util.function.LongSupplier;

/** The Java side of the progress callback of one call. */
final class Watcher {
  /** The innermost call of each thread. The library calls back on the thread that called it. */
  private static final ThreadLocal<Watcher> CURRENT = new ThreadLocal<>();

  /**
   * One for all calls, as JNA generates code for each callback object. JNA frees that code with the
   * object, and a stream keeps its address, so it must stay reachable.
   */
  private static final Library.ProgressCallback CALLBACK =
      (userData, done, total) -> CURRENT.get().shouldContinue(done, total) ? 0 : 1;

  private final ProgressListener listener;
  private Throwable thrown;

  private Watcher(ProgressListener listener) {
    this.listener = listener;
  }

  /**
   * Every call that the options reach, also through a stream, must then be under {@link #watch}.
   */
  static void install(long options) {
    Calls.check(Library.spanex_index_options_set_progress(options, CALLBACK, 0));
  }

  static long watch(ProgressListener listener, LongSupplier call) {
    Watcher outer = CURRENT.get();
    Watcher watcher = new Watcher(listener);
    CURRENT.set(watcher);
    try {
      return call.getAsLong();
    } catch (SpanexException failure) {
      throw watcher.thrown == null ? failure : Watcher.<RuntimeException>rethrow(watcher.thrown);
    } finally {
      CURRENT.set(outer);
    }
  }

  /** JNA would log what is thrown and go on, so it cancels the call and waits here. */
  private boolean shouldContinue(long done, long total) {
    try {
      return listener.shouldContinue(done, total);
    } catch (Throwable failure) {
      thrown = failure;
      return false;
    }
  }

  /** A listener in another JVM language may have thrown a checked exception. */
  @SuppressWarnings("unchecked")
  private static <T extends Throwable> T rethrow(Throwable thrown) throws T {
    throw (T) thrown;
  }
}
