package spanex;

import java.util.function.LongUnaryOperator;

/** Flags and limits for the calls that make a spanner. Immutable. */
public final class CompileOptions {
  private static final long NOT_SET = -1;

  /** No flags, and the library's limits. */
  public static final CompileOptions DEFAULT =
      new CompileOptions(0, NOT_SET, NOT_SET, NOT_SET, NOT_SET);

  private final int flags;
  private final long patternLimit;
  private final long nestingLimit;
  private final long variableLimit;
  private final long sizeLimit;

  private CompileOptions(
      int flags, long patternLimit, long nestingLimit, long variableLimit, long sizeLimit) {
    this.flags = flags;
    this.patternLimit = patternLimit;
    this.nestingLimit = nestingLimit;
    this.variableLimit = variableLimit;
    this.sizeLimit = sizeLimit;
  }

  /** Adds flags. */
  public CompileOptions withFlags(Flag... more) {
    int all = flags;
    for (Flag flag : more) {
      all |= flag.bit;
    }
    return new CompileOptions(all, patternLimit, nestingLimit, variableLimit, sizeLimit);
  }

  /** Sets the most bytes that a pattern may have in UTF-8. */
  public CompileOptions withPatternLimit(long bytes) {
    return new CompileOptions(flags, limit(bytes), nestingLimit, variableLimit, sizeLimit);
  }

  /** Sets the deepest that a pattern may nest. */
  public CompileOptions withNestingLimit(long depth) {
    return new CompileOptions(flags, patternLimit, limit(depth), variableLimit, sizeLimit);
  }

  /** Sets the most variables that a spanner may have. */
  public CompileOptions withVariableLimit(long variables) {
    return new CompileOptions(flags, patternLimit, nestingLimit, limit(variables), sizeLimit);
  }

  /** Sets the largest automaton, counted in states, transitions and ranges of letters. */
  public CompileOptions withSizeLimit(long size) {
    return new CompileOptions(flags, patternLimit, nestingLimit, variableLimit, limit(size));
  }

  static long limit(long value) {
    if (value < 0) {
      throw new IllegalArgumentException("a limit cannot be negative, but is " + value);
    }
    return value;
  }

  /** Lends {@code call} the library's form of these options. */
  long lend(LongUnaryOperator call) {
    long options = Calls.allocated(Library.spanex_compile_options_new());
    try {
      Calls.check(Library.spanex_compile_options_set_flags(options, flags));
      if (patternLimit != NOT_SET) {
        Calls.check(Library.spanex_compile_options_set_pattern_limit(options, patternLimit));
      }
      if (nestingLimit != NOT_SET) {
        Calls.check(Library.spanex_compile_options_set_nesting_limit(options, nestingLimit));
      }
      if (variableLimit != NOT_SET) {
        Calls.check(Library.spanex_compile_options_set_variable_limit(options, variableLimit));
      }
      if (sizeLimit != NOT_SET) {
        Calls.check(Library.spanex_compile_options_set_size_limit(options, sizeLimit));
      }
      return call.applyAsLong(options);
    } finally {
      Library.spanex_compile_options_free(options);
    }
  }
}
