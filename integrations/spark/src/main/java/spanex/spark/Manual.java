package spanex.spark;

import org.apache.spark.sql.catalyst.expressions.ExpressionInfo;

/** What DESCRIBE FUNCTION prints. Spark puts the function's name in place of _FUNC_. */
final class Manual {
  private static final String PATTERN_AND_DOCUMENT =
      """
      * pattern - a string in the syntax of Rust's regex crate, whose named groups are the
          variables. A binary pattern matches bytes.
      * document - the string or binary to search.
      """;

  private Manual() {}

  static ExpressionInfo of(SqlFunction function) {
    return switch (function) {
      case MATCHES ->
          page(
              function,
              "_FUNC_(pattern, document[, limit]) - Returns a row (mapping, variable, start,"
                  + " length, text) for each set variable of each match, overlapping ones"
                  + " included.",
              PATTERN_AND_DOCUMENT + "* limit - the most matches to give for each document.",
              "> SELECT * FROM _FUNC_('(?<x>a.)', 'aab');\n 1\tx\t1\t2\taa\n 2\tx\t2\t2\tab",
              "generator_funcs");
      case COUNT ->
          page(
              function,
              "_FUNC_(pattern, document) - Returns the number of matches, overlapping ones"
                  + " included.",
              PATTERN_AND_DOCUMENT,
              "> SELECT _FUNC_('a+', 'aaa');\n 6",
              "string_funcs");
      case IS_MATCH ->
          page(
              function,
              "_FUNC_(pattern, document) - Returns whether the pattern matches in the document.",
              PATTERN_AND_DOCUMENT,
              "> SELECT _FUNC_('a+', 'banana');\n true",
              "predicate_funcs");
    };
  }

  private static ExpressionInfo page(
      SqlFunction function, String usage, String arguments, String example, String group) {
    return new ExpressionInfo(
        Spanex.class.getName(),
        /* db= */ null,
        function.sqlName,
        usage,
        "\n    Arguments:\n" + arguments.indent(6),
        "\n    Examples:\n" + example.indent(6),
        /* note= */ "",
        group,
        /* since= */ "",
        /* deprecated= */ "",
        /* source= */ "java_udf");
  }
}
