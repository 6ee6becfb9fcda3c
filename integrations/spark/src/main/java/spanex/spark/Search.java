package spanex.spark;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.TaskContext;
import spanex.IndexOptions;
import spanex.SpanexException;

/** One call in a query, as it runs in a task. A null argument gives null. */
final class Search implements Serializable {
  static final String MEMORY_LIMIT = "spark.spanex.memoryLimit";
  private static final long serialVersionUID = 1;

  private final Mode mode;
  private final long memoryLimit;

  /** The last pattern, which spares most rows the lock of the shared cache. */
  private transient Patterns.Entry last;

  Search(Mode mode, long memoryLimit) {
    this.mode = mode;
    this.memoryLimit = memoryLimit;
  }

  private <T> T withPattern(byte[] pattern, Function<Patterns.Entry, T> call) {
    while (true) {
      Patterns.Entry entry = last;
      if (entry == null || entry.isEvicted() || !Arrays.equals(entry.source, pattern)) {
        last = entry = Patterns.get(pattern, mode);
      }
      try {
        return call.apply(entry);
      } catch (IllegalStateException closed) {
        if (!entry.isEvicted()) {
          throw closed;
        }
      }
    }
  }

  Boolean isMatch(byte[] pattern, byte[] document) {
    return pattern == null || document == null
        ? null
        : explained(
            () -> withPattern(pattern, entry -> entry.spanner().isMatch(document, options())));
  }

  Long count(byte[] pattern, byte[] document) {
    if (pattern == null || document == null) {
      return null;
    }
    try (Feed feed = feed(pattern, document)) {
      return explained(feed::count);
    }
  }

  /** Starts the search of a document, with a stream of the present task. */
  Feed feed(byte[] pattern, byte[] document) {
    return withPattern(
        pattern,
        entry ->
            StreamPool.ofTask()
                .lend(
                    new StreamPool.Key(entry, memoryLimit),
                    () -> entry.spanner().stream(options()),
                    document));
  }

  /** Catalyst takes two calls for one, as in GROUP BY, only if their functions are equal. */
  @Override
  public boolean equals(Object other) {
    return other instanceof Search that && mode == that.mode && memoryLimit == that.memoryLimit;
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(memoryLimit) + mode.ordinal();
  }

  private IndexOptions options() {
    return IndexOptions.DEFAULT
        .withMemoryLimit(memoryLimit)
        .withProgress(
            (done, total) -> {
              stopIfKilled();
              return true;
            });
  }

  static void stopIfKilled() {
    TaskContext task = TaskContext.get();
    if (task != null) {
      task.killTaskIfInterrupted();
    }
  }

  static <T> T explained(Supplier<T> call) {
    try {
      return call.get();
    } catch (SpanexException failure) {
      if (failure.kind() != SpanexException.Kind.MEMORY_LIMIT) {
        throw failure;
      }
      throw new IllegalStateException(
          "a document needs more memory than " + MEMORY_LIMIT + " allows", failure);
    }
  }
}
