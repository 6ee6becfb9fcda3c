package spanex.spark;

import static org.apache.spark.sql.types.DataTypes.BinaryType;
import static org.apache.spark.sql.types.DataTypes.BooleanType;
import static org.apache.spark.sql.types.DataTypes.LongType;
import static scala.jdk.javaapi.CollectionConverters.asJava;
import static scala.jdk.javaapi.CollectionConverters.asScala;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.network.util.JavaUtils;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.encoders.ExpressionEncoder;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.ScalaUDF;
import org.apache.spark.sql.catalyst.plans.logical.FunctionSignature;
import org.apache.spark.sql.catalyst.plans.logical.InputParameter;
import org.apache.spark.sql.catalyst.plans.logical.NamedParametersSupport;
import org.apache.spark.sql.types.DataType;
import scala.Function1;
import scala.Function2;
import scala.Option;
import scala.collection.immutable.Seq;

/** Makes Catalyst's expression for a call. */
enum SqlFunction implements Function1<Seq<Expression>, Expression> {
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

  @Override
  public Expression apply(Seq<Expression> written) {
    Arguments arguments =
        new Arguments(
            sqlName,
            asJava(NamedParametersSupport.defaultRearrange(signature(), written, sqlName)));
    Search search = new Search(arguments.mode(), memoryLimit());
    return switch (this) {
      case COUNT -> scalar(new Scalar(search, true), LongType, arguments);
      case IS_MATCH -> scalar(new Scalar(search, false), BooleanType, arguments);
      case MATCHES ->
          new MatchesCall(
              Rows.schema(arguments.textType()),
              new RowGenerator(search, arguments.textType() == BinaryType),
              asScala(List.of(arguments.pattern(), arguments.document(), arguments.limit()))
                  .toList());
    };
  }

  private FunctionSignature signature() {
    List<InputParameter> parameters = new ArrayList<>();
    parameters.add(new InputParameter("pattern", Option.empty()));
    parameters.add(new InputParameter("document", Option.empty()));
    if (this == MATCHES) {
      parameters.add(
          new InputParameter("limit", Option.apply(Literal.create(Long.MAX_VALUE, LongType))));
    }
    return new FunctionSignature(asScala(parameters).toList());
  }

  /** From the session, as the settings under which a view is resolved leave out a library's own. */
  private static long memoryLimit() {
    String size = SparkSession.active().conf().get(Search.MEMORY_LIMIT, "1g");
    try {
      return JavaUtils.byteStringAsBytes(size);
    } catch (NumberFormatException cause) {
      throw new IllegalArgumentException(
          Search.MEMORY_LIMIT + " is '" + size + "', and not a size such as 256m", cause);
    }
  }

  private Expression scalar(Scalar function, DataType type, Arguments arguments) {
    List<Option<ExpressionEncoder<?>>> noEncoders = List.of();
    return new ScalaUDF(
        function,
        type,
        asScala(List.of(arguments.pattern(), arguments.document())).toList(),
        asScala(noEncoders).toList(),
        Option.empty(),
        Option.apply(sqlName),
        true,
        true);
  }
}
