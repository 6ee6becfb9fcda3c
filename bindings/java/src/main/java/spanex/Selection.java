package spanex;

/**
 * Which mappings {@link Spanner#select} keeps, by their extents. An extent runs from a mapping's
 * first marker to its last.
 */
public enum Selection {
  /** For each start, the longest extent. */
  LONGEST(1),
  /** For each start, the shortest extent. */
  SHORTEST(2),
  /** The extents that lie inside no other. */
  MAXIMAL(3),
  /** The extents with no other inside them. */
  MINIMAL(4),
  /** The leftmost, longest extent, and then the same among those that follow it. */
  DISJOINT(5);

  final int code;

  Selection(int code) {
    this.code = code;
  }
}
