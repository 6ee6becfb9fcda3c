package spanex;

import java.util.function.IntFunction;

/**
 * The latest text of a source, as far back as mappings may reach. No unit is ever overwritten, so
 * mappings can share the array: when it is full, what is still needed moves to a new one.
 *
 * @param <A> {@code byte[]} or {@code char[]}
 */
final class Window<A> {
  /** About the longest array that a JVM makes. */
  private static final int MOST_UNITS = Integer.MAX_VALUE - 8;

  /** Text up to this long is copied, so that a mapping that is kept does not hold the window. */
  private static final int SHORT = 256;

  private final IntFunction<A> newArray;
  private A units;
  private int capacity;
  private int length;

  /** The offset in the document of the first unit. */
  private long origin;

  Window(IntFunction<A> newArray) {
    this.newArray = newArray;
    units = newArray.apply(0);
  }

  /**
   * Adds the first {@code count} units of {@code chunk}, and may drop those before {@code
   * neededFrom}.
   */
  void append(A chunk, int count, long neededFrom) {
    if (count > capacity - length) {
      long needed = origin + length - neededFrom;
      if (needed + count > MOST_UNITS) {
        throw new SpanexException(
            SpanexException.Kind.MEMORY_LIMIT,
            "more text is undecided than an array holds; bound the length of a match",
            -1);
      }
      // Twice the room keeps the copying linear in all.
      capacity = (int) Math.min(2 * (needed + count), MOST_UNITS);
      units = copy(neededFrom, (int) needed, capacity);
      origin = neededFrom;
      length = (int) needed;
    }
    System.arraycopy(chunk, 0, units, length, count);
    length += count;
  }

  /** The text of a mapping, given its positions. The cost does not grow with the text. */
  Excerpt excerpt(long[] row) {
    long start = origin + length;
    long end = origin;
    for (long position : row) {
      if (position != Library.UNSET) {
        start = Math.min(start, position);
        end = Math.max(end, position);
      }
    }
    int count = (int) Math.max(0, end - start);
    return count > SHORT
        ? new Excerpt(origin, units)
        : new Excerpt(start, copy(start, count, count));
  }

  private A copy(long from, int count, int room) {
    A copy = newArray.apply(room);
    System.arraycopy(units, (int) (from - origin), copy, 0, count);
    return copy;
  }
}
