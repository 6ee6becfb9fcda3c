package spanex;

/** What an {@link OffsetMap} counts. An ill-formed byte counts as one of each. */
public enum OffsetUnit {
  /** Code points, as SQL counts. */
  CHARACTERS(0),
  /** UTF-16 units, as {@link String} counts. */
  UTF16(1);

  final int code;

  OffsetUnit(int code) {
    this.code = code;
  }
}
