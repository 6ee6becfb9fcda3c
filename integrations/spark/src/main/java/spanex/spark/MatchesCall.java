package spanex.spark;

import static java.util.stream.Collectors.joining;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.UserDefinedGenerator;
import org.apache.spark.sql.types.StructType;
import scala.Function1;
import scala.collection.IterableOnce;
import scala.collection.immutable.IndexedSeq;
import scala.collection.immutable.Seq;

/** Spark's generator, under the function's name in plans and in errors. */
final class MatchesCall extends UserDefinedGenerator {
  private static final long serialVersionUID = 1;

  /** Public, as Spark reads it by reflection to write a plan as JSON. */
  public MatchesCall(
      StructType schema, Function1<Row, IterableOnce<InternalRow>> rows, Seq<Expression> children) {
    super(schema, rows, children);
  }

  @Override
  public String prettyName() {
    return SqlFunction.MATCHES.sqlName;
  }

  @Override
  public String toString() {
    return asJava(children()).stream()
        .map(Expression::toString)
        .collect(joining(", ", prettyName() + "(", ")"));
  }

  @Override
  public UserDefinedGenerator withNewChildrenInternal(IndexedSeq<Expression> children) {
    return new MatchesCall(elementSchema(), function(), children);
  }

  /** Spark's own would construct it by reflection, which only a public class allows. */
  @Override
  @SuppressWarnings("unchecked")
  public Expression makeCopy(Object[] fields) {
    Expression copy =
        new MatchesCall(
            (StructType) fields[0],
            (Function1<Row, IterableOnce<InternalRow>>) fields[1],
            (Seq<Expression>) fields[2]);
    copy.copyTagsFrom(this);
    return copy;
  }
}
