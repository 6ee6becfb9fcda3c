package spanex.spark;

import static org.apache.spark.sql.functions.call_function;
import static org.apache.spark.sql.functions.lit;

import org.apache.spark.sql.Column;

/**
 * The functions of {@link SpanexExtensions}, for DataFrames. The session must have that extension.
 */
public final class Spanex {
  private Spanex() {}

  /**
   * Generates a row for each set variable of each mapping, with the columns {@code mapping}, {@code
   * variable}, {@code start}, {@code length} and {@code text}. Use it as {@code explode} is used.
   */
  public static Column matches(Column pattern, Column document) {
    return call_function(SqlFunction.MATCHES.sqlName, pattern, document);
  }

  /** As {@link #matches(Column, Column)}, for the first {@code limit} mappings of each document. */
  public static Column matches(Column pattern, Column document, long limit) {
    return call_function(SqlFunction.MATCHES.sqlName, pattern, document, lit(limit));
  }

  /** The number of mappings. */
  public static Column count(Column pattern, Column document) {
    return call_function(SqlFunction.COUNT.sqlName, pattern, document);
  }

  /** Whether there is any mapping. */
  public static Column isMatch(Column pattern, Column document) {
    return call_function(SqlFunction.IS_MATCH.sqlName, pattern, document);
  }
}
