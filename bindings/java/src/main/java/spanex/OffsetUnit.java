package spanex;

/** What the offsets of mappings count. In UTF-8, an ill-formed byte counts as one of each. */
public enum OffsetUnit {
  /** Bytes. */
  BYTES(-1),
  /** Code points, as SQL counts. */
  CHARACTERS(0),
  /** UTF-16 units, as {@link String} counts. */
  UTF16(1);

  final int code;

  OffsetUnit(int code) {
    this.code = code;
  }
}
