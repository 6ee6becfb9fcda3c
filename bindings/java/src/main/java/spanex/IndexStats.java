package spanex;

/** Describes an index. */
public final class IndexStats {
  /** The way that an index stores its mappings. Later versions may add more. */
  public enum Form {
    /** Level sets stored as nodes: a step is a pointer, and counting is a sum. */
    GRAPH,
    /** Jump levels and reachability matrices. */
    MATRIX
  }

  private final Form form;
  private final long levels;
  private final long width;
  private final long bytes;

  /** The numbers are those of {@code SPANEX_STATISTIC_*}, and the forms are in their order. */
  IndexStats(long index) {
    form = Form.values()[(int) measure(index, 0)];
    levels = measure(index, 1);
    width = measure(index, 2);
    bytes = measure(index, 3);
  }

  private static long measure(long index, int statistic) {
    return Calls.produce((value, error) -> Library.spanex_index_statistic(index, statistic, value));
  }

  /** The form that the index took. */
  public Form form() {
    return form;
  }

  /** The number of positions at which the index keeps anything. */
  public long levels() {
    return levels;
  }

  /** The most nodes (graph form) or vertices (matrix form) at one position. */
  public long width() {
    return width;
  }

  /** The native memory that the index holds, apart from its spanner. */
  public long bytes() {
    return bytes;
  }

  @Override
  public String toString() {
    return form + ", " + levels + " levels, width " + width + ", " + bytes + " bytes";
  }
}
