package spanex;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;

/**
 * A mapping from a stream, whose offsets may pass 2 GiB. It is immutable and holds no native
 * memory, so it may be kept.
 *
 * <p>Offsets are in UTF-16 units for a {@link java.io.Reader}, and otherwise in bytes. A name or
 * number that is not that of a variable throws {@link SpanexException.Kind#UNKNOWN_VARIABLE}.
 */
public final class Match {
  private final List<String> variables;
  private final long[] row;
  private final long document;

  /** Null if the text was not kept. */
  private final Excerpt excerpt;

  Match(List<String> variables, long[] row, long document, Excerpt excerpt) {
    this.variables = variables;
    this.row = row;
    this.document = document;
    this.excerpt = excerpt;
  }

  /** The names of all the variables, set or not, by number. */
  public List<String> variables() {
    return variables;
  }

  /** The number of its document after {@link SpannerStream#loadMany}, and otherwise 0. */
  public long document() {
    return document;
  }

  /** Where the variable starts, or -1 if it is unset. */
  public long start(int variable) {
    return row[Mapping.startMarker(variable, row.length)];
  }

  /** As {@link #start(int)}, by name. */
  public long start(String name) {
    return start(Spanner.variableIndex(variables, name));
  }

  /** Where the variable ends, or -1 if it is unset. */
  public long end(int variable) {
    return row[Mapping.startMarker(variable, row.length) + 1];
  }

  /** As {@link #end(int)}, by name. */
  public long end(String name) {
    return end(Spanner.variableIndex(variables, name));
  }

  /**
   * The text of the variable, if it is set. Bytes are decoded as UTF-8, with U+FFFD for what is
   * ill-formed.
   *
   * @throws IllegalStateException if the mapping comes from a {@link SpannerStream}
   */
  public Optional<String> text(int variable) {
    return excerpt(variable).map(text -> text.string(start(variable), end(variable)));
  }

  /** As {@link #text(int)}, by name. */
  public Optional<String> text(String name) {
    return text(Spanner.variableIndex(variables, name));
  }

  /**
   * A copy of the bytes of the variable, if it is set. A reader's text is encoded as UTF-8.
   *
   * @throws IllegalStateException if the mapping comes from a {@link SpannerStream}
   */
  public Optional<byte[]> bytes(int variable) {
    return excerpt(variable).map(text -> text.bytes(start(variable), end(variable)));
  }

  /** As {@link #bytes(int)}, by name. */
  public Optional<byte[]> bytes(String name) {
    return bytes(Spanner.variableIndex(variables, name));
  }

  private Optional<Excerpt> excerpt(int variable) {
    if (excerpt == null) {
      throw new IllegalStateException(
          "a SpannerStream keeps no text; cut it out by start() and end()");
    }
    return start(variable) == Library.UNSET ? Optional.empty() : Optional.of(excerpt);
  }

  /** Matches are equal if they have the same document number, variables and spans. */
  @Override
  public boolean equals(Object other) {
    return other instanceof Match that
        && document == that.document
        && variables.equals(that.variables)
        && Arrays.equals(row, that.row);
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(document) + Arrays.hashCode(row);
  }

  /** The variables that are set, as in <code>{key=0-2, value=3-5}</code>. */
  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(", ", "{", "}");
    for (int v = 0; v < variables.size(); v++) {
      if (start(v) != Library.UNSET) {
        text.add(variables.get(v) + "=" + start(v) + "-" + end(v));
      }
    }
    return text.toString();
  }
}
