package spanex.spark;

import static java.util.stream.Collectors.joining;
import static org.apache.spark.sql.types.DataTypes.BinaryType;
import static org.apache.spark.sql.types.DataTypes.ByteType;
import static org.apache.spark.sql.types.DataTypes.IntegerType;
import static org.apache.spark.sql.types.DataTypes.LongType;
import static org.apache.spark.sql.types.DataTypes.NullType;
import static org.apache.spark.sql.types.DataTypes.ShortType;
import static org.apache.spark.sql.types.DataTypes.StringType;
import static scala.jdk.javaapi.CollectionConverters.asScala;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.catalyst.analysis.CollationTypeCoercion;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Concat;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.util.CollationFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StringType;
import scala.Option;

/** The arguments of one call, in order. A wrong one is refused with Spark's own error for that. */
final class Arguments {
  private static final int PATTERN = 0;
  private static final int DOCUMENT = 1;
  private static final int LIMIT = 2;

  private final String function;
  private final List<Expression> values;

  Arguments(String function, List<Expression> values) {
    this.function = function;
    this.values = values;
    for (int position : List.of(PATTERN, DOCUMENT)) {
      DataType type = type(position);
      requireType(
          type instanceof StringType || type == BinaryType || type == NullType,
          position,
          "(\"STRING\" or \"BINARY\")");
    }
    requireType(
        type(PATTERN) != BinaryType || !(type(DOCUMENT) instanceof StringType),
        DOCUMENT,
        "\"BINARY\" (a binary pattern is in bytes mode)");
  }

  /** As bytes, like the document, which spares Spark's UTF-8 a round trip through UTF-16. */
  Expression pattern() {
    return cast(PATTERN, BinaryType);
  }

  Expression document() {
    return cast(DOCUMENT, BinaryType);
  }

  Expression limit() {
    requireType(
        List.of(ByteType, ShortType, IntegerType, LongType, NullType).contains(type(LIMIT)),
        LIMIT,
        "\"INTEGRAL\"");
    if (values.get(LIMIT) instanceof Literal literal
        && literal.value() instanceof Number limit
        && limit.longValue() < 0) {
      throw mismatch(
          "VALUE_OUT_OF_RANGE",
          Map.of(
              "exprName",
              "`limit`",
              "valueRange",
              "[0, " + Long.MAX_VALUE + "]",
              "currentValue",
              limit.toString()));
    }
    return cast(LIMIT, LongType);
  }

  /** The type of a piece of the document. It keeps the collation, as {@code substr} does. */
  DataType textType() {
    if (type(DOCUMENT) instanceof StringType string) {
      return string.isUTF8BinaryCollation() ? StringType : string;
    }
    return type(DOCUMENT) == BinaryType ? BinaryType : StringType;
  }

  /** The collations that are honoured are those that Spark's own regular expressions take. */
  Mode mode() {
    if (type(PATTERN) == BinaryType) {
      return Mode.BYTES;
    }
    StringType collation = collation();
    if (collation.isUTF8BinaryCollation()) {
      return Mode.TEXT;
    } else if (collation.isUTF8LcaseCollation()) {
      return Mode.CASELESS_TEXT;
    } else if (collation.collationId() == CollationFactory.INDETERMINATE_COLLATION_ID) {
      throw refusal("INDETERMINATE_COLLATION_IN_EXPRESSION", Map.of("expr", quotedCall()));
    }
    throw refusal(
        "UNSUPPORTED_COLLATION.FOR_FUNCTION",
        Map.of("collationName", collation.collationName(), "functionName", "`" + function + "`"));
  }

  /** Spark settles it as for a concatenation: COLLATE beats a column, which beats a literal. */
  private StringType collation() {
    List<Expression> strings =
        values.subList(PATTERN, LIMIT).stream()
            .filter(value -> value.dataType() instanceof StringType)
            // Spark cannot give every subquery another collation, but can cast a call around one.
            .map(value -> concat(List.of(value)))
            .toList();
    return (StringType) CollationTypeCoercion.apply(concat(strings)).dataType();
  }

  private static Expression concat(List<Expression> strings) {
    return new Concat(asScala(strings).toList());
  }

  private DataType type(int position) {
    return values.get(position).dataType();
  }

  private Expression cast(int position, DataType type) {
    return new Cast(values.get(position), type, Option.empty());
  }

  private void requireType(boolean holds, int position, String required) {
    if (!holds) {
      throw mismatch(
          "UNEXPECTED_INPUT_TYPE",
          Map.of(
              "paramIndex", List.of("first", "second", "third").get(position),
              "requiredType", required,
              "inputSql", quoted(values.get(position).sql()),
              "inputType", quoted(type(position).sql())));
    }
  }

  private RuntimeException mismatch(String kind, Map<String, String> details) {
    Map<String, String> parameters = new HashMap<>(details);
    parameters.put("sqlExpr", quotedCall());
    return refusal("DATATYPE_MISMATCH." + kind, parameters);
  }

  private String quotedCall() {
    return quoted(values.stream().map(Expression::sql).collect(joining(", ", function + "(", ")")));
  }

  private static String quoted(String sql) {
    return '"' + sql + '"';
  }

  /** Throws, and has a result only so that a caller can write {@code throw}. */
  private static RuntimeException refusal(String condition, Map<String, String> parameters) {
    return throwUnchecked(
        new AnalysisException(condition, scala.collection.immutable.Map.from(asScala(parameters))));
  }

  /** Java takes Spark's exception for a checked one, but Scala's interfaces declare none. */
  @SuppressWarnings("unchecked")
  private static <T extends Exception> RuntimeException throwUnchecked(Exception failure) throws T {
    throw (T) failure;
  }
}
