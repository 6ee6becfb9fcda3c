package spanex.spark;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Supplier;
import org.apache.spark.TaskContext;
import spanex.Index;
import spanex.IndexOptions;
import spanex.SpanexException;
import spanex.Spanner;

/** One call in a query, as it runs in a task. A null argument gives null. */
final class Search implements Serializable {
  static final String MEMORY_LIMIT = "spark.spanex.memoryLimit";
  private static final long serialVersionUID = 1;

  private record Compiled(byte[] source, Spanner spanner) {}

  private final boolean isBytes;
  private final long memoryLimit;

  /** The last pattern, which spares most rows the lock of the shared cache. */
  private transient Compiled last;

  Search(boolean isBytes, long memoryLimit) {
    this.isBytes = isBytes;
    this.memoryLimit = memoryLimit;
  }

  private Spanner spanner(byte[] pattern) {
    Compiled known = last;
    if (known == null || !Arrays.equals(known.source(), pattern)) {
      last = known = new Compiled(pattern, Patterns.get(pattern, isBytes));
    }
    return known.spanner();
  }

  Boolean isMatch(byte[] pattern, byte[] document) {
    return pattern == null || document == null
        ? null
        : explained(() -> spanner(pattern).isMatch(document, options()));
  }

  Long count(byte[] pattern, byte[] document) {
    if (pattern == null || document == null) {
      return null;
    }
    try (Index index = index(pattern, document)) {
      return explained(() -> index.count(options()));
    }
  }

  Index index(byte[] pattern, byte[] document) {
    return explained(() -> spanner(pattern).index(document, options()));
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

  private static <T> T explained(Supplier<T> call) {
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
