package spanex;

/** Changes how a pattern is read. */
public enum Flag {
  /** Letters match in either case, as under {@code (?i)}. */
  CASE_INSENSITIVE(1),
  /** {@code ^} and {@code $} match at the ends of lines, as under {@code (?m)}. */
  MULTI_LINE(1 << 1),
  /** A dot matches a line feed, as under {@code (?s)}. */
  DOT_MATCHES_NEW_LINE(1 << 2),
  /** CR, LF and CRLF all end a line, as under {@code (?R)}. */
  CRLF(1 << 3),
  /** White space and comments in the pattern are ignored, as under {@code (?x)}. */
  IGNORE_WHITESPACE(1 << 4),
  /** A letter is a byte, and any offset is a position. Documents cannot then be strings. */
  BYTES(1 << 5);

  final int bit;

  Flag(int bit) {
    this.bit = bit;
  }
}
