package spanex;

import java.util.Arrays;
import java.util.OptionalInt;

/** Why the library refused a call. The message says what to do, and its wording may change. */
public final class SpanexException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The cause. Later versions may add more. */
  public enum Kind {
    /** An argument is outside what the call accepts. */
    INVALID_ARGUMENT(-2),
    /** A bug in spanex stopped the call, and poisoned the object that it was working on. */
    INTERNAL(-3),
    /** An earlier call on this object gave {@link #INTERNAL}. Close it. */
    POISONED(-4),
    /** The system refused native memory. */
    OUT_OF_MEMORY(-5),
    /** The {@link ProgressListener} asked to stop. */
    CANCELLED(-6),
    /** The pattern is not well formed. */
    SYNTAX(-7),
    /**
     * The pattern uses a backreference, look-around that is unbounded or has a variable, or too
     * many mismatches.
     */
    UNSUPPORTED(-8),
    /** One match could bind a variable twice. */
    VARIABLE_REBOUND(-9),
    /** A name or number is not that of a variable. */
    UNKNOWN_VARIABLE(-10),
    /** A number is not that of a state. */
    STATE_OUT_OF_RANGE(-11),
    /** An automaton has an accepting run that reads its markers wrongly. */
    NOT_SEQUENTIAL(-12),
    /** One spanner reads UTF-8 and the other bytes. */
    MODE_MISMATCH(-13),
    /** See {@link CompileOptions#withPatternLimit}. */
    PATTERN_LIMIT(-14),
    /** See {@link CompileOptions#withNestingLimit}. */
    NESTING_LIMIT(-15),
    /** See {@link CompileOptions#withVariableLimit}. */
    VARIABLE_LIMIT(-16),
    /** See {@link CompileOptions#withSizeLimit}. */
    SIZE_LIMIT(-17),
    /** See {@link IndexOptions#withMemoryLimit}. */
    MEMORY_LIMIT(-18),
    /** The number of mappings does not fit in a {@code long}. */
    COUNT_OVERFLOW(-19);

    private final int status;

    Kind(int status) {
      this.status = status;
    }

    static Kind of(int status) {
      return Arrays.stream(values()).filter(k -> k.status == status).findAny().orElse(INTERNAL);
    }
  }

  private final Kind kind;
  private final int offset;

  SpanexException(Kind kind, String message, int offset) {
    super(message);
    this.kind = kind;
    this.offset = offset;
  }

  /** The cause. */
  public Kind kind() {
    return kind;
  }

  /** The index in the pattern at which the fault stands, if it is in a pattern. */
  public OptionalInt offset() {
    return offset < 0 ? OptionalInt.empty() : OptionalInt.of(offset);
  }
}
