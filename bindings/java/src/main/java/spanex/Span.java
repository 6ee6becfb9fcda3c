package spanex;

/**
 * A half-open part of a document: in UTF-16 units for a string, and otherwise in bytes.
 *
 * @param start the first offset in the span
 * @param end the first offset after it
 */
public record Span(int start, int end) {
  /** The number of units or bytes in the span. */
  public int length() {
    return end - start;
  }

  @Override
  public String toString() {
    return start + "-" + end;
  }
}
