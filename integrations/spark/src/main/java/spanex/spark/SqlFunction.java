package spanex.spark;

import static org.apache.spark.sql.types.DataTypes.BinaryType;
import static org.apache.spark.sql.types.DataTypes.BooleanType;
import static org.apache.spark.sql.types.DataTypes.ByteType;
import static org.apache.spark.sql.types.DataTypes.IntegerType;
import static org.apache.spark.sql.types.DataTypes.LongType;
import static org.apache.spark.sql.types.DataTypes.NullType;
import static org.apache.spark.sql.types.DataTypes.ShortType;
import static scala.jdk.javaapi.CollectionConverters.asScala;

import java.io.Serializable;
import java.util.List;
import org.apache.spark.network.util.JavaUtils;
import org.apache.spark.sql.catalyst.encoders.ExpressionEncoder;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.ScalaUDF;
import org.apache.spark.sql.catalyst.expressions.UserDefinedGenerator;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StringType;
import scala.Function2;
import scala.Option;

/** Checks the arguments of a call, and makes Catalyst's expression for it. */
enum SqlFunction {
  MATCHES("spanex_matches"),
  COUNT("spanex_count"),
  IS_MATCH("spanex_is_match");

  private record Scalar(Search search, boolean counts)
      implements Function2<byte[], byte[], Object>, Serializable {
    @Override
    public Object apply(byte[] pattern, byte[] document) {
      return counts ? search.count(pattern, document) : search.isMatch(pattern, document);
    }
  }

  final String sqlName;

  SqlFunction(String sqlName) {
    this.sqlName = sqlName;
  }

  Expression call(List<Expression> arguments) {
    boolean hasLimit = this == MATCHES && arguments.size() == 3;
    require(
        hasLimit || arguments.size() == 2,
        this == MATCHES
            ? "takes a pattern, a document and perhaps a limit"
            : "takes a pattern and a document");
    boolean isBytes = isBinary(arguments.get(0), "pattern");
    boolean isBinary = isBinary(arguments.get(1), "document");
    require(
        isBinary || !isBytes || arguments.get(1).dataType() == NullType,
        "needs a binary document for a binary pattern, which is in bytes mode");
    Search search =
        new Search(
            isBytes,
            JavaUtils.byteStringAsBytes(SQLConf.get().getConfString(Search.MEMORY_LIMIT, "1g")));
    // As bytes, which spares Spark's UTF-8 a round trip through UTF-16.
    Expression pattern = cast(arguments.get(0), BinaryType);
    Expression document = cast(arguments.get(1), BinaryType);
    return switch (this) {
      case COUNT -> scalar(new Scalar(search, true), LongType, pattern, document);
      case IS_MATCH -> scalar(new Scalar(search, false), BooleanType, pattern, document);
      case MATCHES -> {
        Expression limit =
            hasLimit ? limit(arguments.get(2)) : Literal.create(Long.MAX_VALUE, LongType);
        yield new UserDefinedGenerator(
            Rows.schema(isBinary),
            new RowGenerator(search, isBinary),
            asScala(List.of(pattern, document, limit)).toList());
      }
    };
  }

  private Expression scalar(Scalar function, DataType type, Expression... arguments) {
    List<Option<ExpressionEncoder<?>>> noEncoders = List.of();
    return new ScalaUDF(
        function,
        type,
        asScala(List.of(arguments)).toList(),
        asScala(noEncoders).toList(),
        Option.empty(),
        Option.apply(sqlName),
        true,
        true);
  }

  private boolean isBinary(Expression argument, String role) {
    DataType type = argument.dataType();
    require(
        type instanceof StringType || type == BinaryType || type == NullType,
        "needs a string or binary " + role + ", not " + type.simpleString());
    return type == BinaryType;
  }

  private Expression limit(Expression argument) {
    require(
        List.of(ByteType, ShortType, IntegerType, LongType, NullType).contains(argument.dataType()),
        "needs a whole number as its limit");
    return cast(argument, LongType);
  }

  private static Expression cast(Expression value, DataType type) {
    return new Cast(value, type, Option.empty());
  }

  private void require(boolean holds, String complaint) {
    if (!holds) {
      throw new IllegalArgumentException(sqlName + " " + complaint);
    }
  }
}
