package spanex.spark;

import static scala.jdk.javaapi.CollectionConverters.asScala;

import java.util.List;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry;
import org.apache.spark.sql.catalyst.analysis.TableFunctionRegistry;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Generator;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.OneRowRelation;
import scala.Function1;
import scala.Option;
import scala.collection.immutable.Seq;
import scala.runtime.BoxedUnit;

/**
 * Adds {@code spanex_matches}, {@code spanex_count} and {@code spanex_is_match} to a session, and
 * to the later ones of its driver. Name it in {@code spark.sql.extensions}.
 */
public final class SpanexExtensions implements Function1<SparkSessionExtensions, BoxedUnit> {
  /** One object, as Spark warns when a name is registered again with another. */
  private static final Function1<Seq<Expression>, LogicalPlan> TABLE = SpanexExtensions::table;

  /** For Spark to call. */
  public SpanexExtensions() {}

  @Override
  public BoxedUnit apply(SparkSessionExtensions extensions) {
    // Spark takes a function for temporary, and bars it from permanent views, unless it is among
    // the
    // built-in ones. Each session starts with a copy of those.
    for (SqlFunction function : SqlFunction.values()) {
      FunctionRegistry.builtin().registerFunction(name(function), Manual.of(function), function);
    }
    TableFunctionRegistry.builtin()
        .registerFunction(name(SqlFunction.MATCHES), Manual.of(SqlFunction.MATCHES), TABLE);
    return BoxedUnit.UNIT;
  }

  private static FunctionIdentifier name(SqlFunction function) {
    return new FunctionIdentifier(function.sqlName);
  }

  /** The plan that Spark gives its own generators in FROM. */
  private static LogicalPlan table(Seq<Expression> arguments) {
    Generator rows = (Generator) SqlFunction.MATCHES.apply(arguments);
    return new Generate(
        rows,
        asScala(List.of()).toList(),
        false,
        Option.empty(),
        asScala(List.<Attribute>of()).toList(),
        new OneRowRelation());
  }
}
