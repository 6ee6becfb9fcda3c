package spanex.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;
import static scala.jdk.javaapi.CollectionConverters.asScala;

import java.util.List;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo;
import org.apache.spark.sql.catalyst.expressions.Generator;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.OneRowRelation;
import scala.Function1;
import scala.Option;
import scala.Tuple3;
import scala.collection.immutable.Seq;
import scala.runtime.BoxedUnit;

/**
 * Adds {@code spanex_matches}, {@code spanex_count} and {@code spanex_is_match} to a session. Name
 * it in {@code spark.sql.extensions}.
 */
public final class SpanexExtensions implements Function1<SparkSessionExtensions, BoxedUnit> {
  /** For Spark to call. */
  public SpanexExtensions() {}

  @Override
  public BoxedUnit apply(SparkSessionExtensions extensions) {
    for (SqlFunction function : SqlFunction.values()) {
      extensions.injectFunction(describe(function, arguments -> function.call(asJava(arguments))));
    }
    extensions.injectTableFunction(describe(SqlFunction.MATCHES, SpanexExtensions::table));
    return BoxedUnit.UNIT;
  }

  private static <T>
      Tuple3<FunctionIdentifier, ExpressionInfo, Function1<Seq<Expression>, T>> describe(
          SqlFunction function, Function1<Seq<Expression>, T> builder) {
    ExpressionInfo info = new ExpressionInfo(Spanex.class.getName(), function.sqlName);
    return new Tuple3<>(new FunctionIdentifier(function.sqlName), info, builder);
  }

  /** The plan that Spark gives its own generators in FROM. */
  private static LogicalPlan table(Seq<Expression> arguments) {
    Generator rows = (Generator) SqlFunction.MATCHES.call(asJava(arguments));
    return new Generate(
        rows,
        asScala(List.of()).toList(),
        false,
        Option.empty(),
        asScala(List.<Attribute>of()).toList(),
        new OneRowRelation());
  }
}
