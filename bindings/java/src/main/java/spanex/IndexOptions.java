package spanex;

import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.function.LongUnaryOperator;

/**
 * Options for the calls that can run long: indexing, matching, counting and seeking. A stream takes
 * them too. Immutable.
 */
public final class IndexOptions {
  private static final long NOT_SET = -1;

  /** {@link Algorithm#AUTO}, the library's memory limit, and no listener. */
  public static final IndexOptions DEFAULT = new IndexOptions(Algorithm.AUTO, NOT_SET, null);

  private final Algorithm algorithm;
  private final long memoryLimit;

  /** Null if there is none. */
  final ProgressListener listener;

  private IndexOptions(Algorithm algorithm, long memoryLimit, ProgressListener listener) {
    this.algorithm = algorithm;
    this.memoryLimit = memoryLimit;
    this.listener = listener;
  }

  /** Chooses how an index is built. */
  public IndexOptions withAlgorithm(Algorithm algorithm) {
    return new IndexOptions(Objects.requireNonNull(algorithm), memoryLimit, listener);
  }

  /**
   * Sets the most native memory that one call or one stream may hold, working memory and caches
   * included.
   */
  public IndexOptions withMemoryLimit(long bytes) {
    return new IndexOptions(algorithm, CompileOptions.limit(bytes), listener);
  }

  /** Has {@code listener} asked, after each bounded amount of work, whether to go on. */
  public IndexOptions withProgress(ProgressListener listener) {
    return new IndexOptions(algorithm, memoryLimit, Objects.requireNonNull(listener));
  }

  /** Lends {@code call} the library's form of these options. */
  long lend(LongUnaryOperator call) {
    if (this == DEFAULT) {
      return call.applyAsLong(0);
    }
    long options = Calls.allocated(Library.spanex_index_options_new());
    try {
      Calls.check(Library.spanex_index_options_set_algorithm(options, algorithm.code));
      if (memoryLimit != NOT_SET) {
        Calls.check(Library.spanex_index_options_set_memory_limit(options, memoryLimit));
      }
      if (listener != null) {
        Watcher.install(options);
      }
      return watch(() -> call.applyAsLong(options));
    } finally {
      Library.spanex_index_options_free(options);
    }
  }

  /** Passes the callbacks that the library makes during {@code call} to the listener. */
  long watch(LongSupplier call) {
    return listener == null ? call.getAsLong() : Watcher.watch(listener, call);
  }
}
