package spanex;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;

/**
 * Gives each variable a span, or leaves it unset. It is immutable and holds no native memory, so it
 * may be kept after its index is closed.
 *
 * <p>Offsets are in UTF-16 units for a string, and otherwise in bytes. A name or number that is not
 * that of a variable throws {@link SpanexException.Kind#UNKNOWN_VARIABLE}.
 */
public final class Mapping {
  /** What the mappings of an index share. The text is null unless the document is a string. */
  record Context(List<String> variables, String text) {}

  private final int[] batch;
  private final int first;
  private final int width;
  private final Context context;

  Mapping(int[] batch, int first, int width, Context context) {
    this.batch = batch;
    this.first = first;
    this.width = width;
    this.context = context;
  }

  /** The names of all the variables, set or not, by number. */
  public List<String> variables() {
    return context.variables();
  }

  /** Where the variable starts, or -1 if it is unset. */
  public int start(int variable) {
    return batch[place(variable)];
  }

  /** Where the variable ends, or -1 if it is unset. */
  public int end(int variable) {
    return batch[place(variable) + 1];
  }

  /** The span of the variable, if it is set. */
  public Optional<Span> span(int variable) {
    int start = start(variable);
    return start == Library.UNSET ? Optional.empty() : Optional.of(new Span(start, end(variable)));
  }

  /** The span of the variable, if it is set. */
  public Optional<Span> span(String name) {
    return span(Spanner.variableIndex(variables(), name));
  }

  /**
   * The text of the variable, if it is set.
   *
   * @throws IllegalStateException if the document was not a string
   */
  public Optional<String> text(int variable) {
    if (context.text() == null) {
      throw new IllegalStateException("only a string is kept for text(); cut bytes out by span()");
    }
    return span(variable).map(span -> context.text().substring(span.start(), span.end()));
  }

  /** As {@link #text(int)}, by name. */
  public Optional<String> text(String name) {
    return text(Spanner.variableIndex(variables(), name));
  }

  private int place(int variable) {
    return first + startMarker(variable, width);
  }

  /** Where a variable's start stands in a row of {@code width} positions. Its end follows. */
  static int startMarker(int variable, int width) {
    if (variable < 0 || variable >= width >> 1) {
      throw new SpanexException(
          SpanexException.Kind.UNKNOWN_VARIABLE, "there is no variable " + variable, -1);
    }
    return 2 * variable;
  }

  private int[] row() {
    return Arrays.copyOfRange(batch, first, first + width);
  }

  /** Mappings are equal if they have the same variables with the same spans. */
  @Override
  public boolean equals(Object other) {
    return other instanceof Mapping that
        && variables().equals(that.variables())
        && Arrays.equals(row(), that.row());
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(row());
  }

  /** The variables that are set, as in <code>{key=0-2, value=3-5}</code>. */
  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(", ", "{", "}");
    for (String name : variables()) {
      span(name).ifPresent(span -> text.add(name + "=" + span));
    }
    return text.toString();
  }
}
