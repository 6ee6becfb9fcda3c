package spanex.spark;

import java.io.Serializable;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import scala.Function1;
import scala.collection.IterableOnce;
import scala.collection.Iterator;
import scala.jdk.javaapi.CollectionConverters;

/** Gives each document's rows lazily. */
final class RowGenerator implements Function1<Row, IterableOnce<InternalRow>>, Serializable {
  private static final long serialVersionUID = 1;

  private final Search search;
  private final boolean isBinary;

  RowGenerator(Search search, boolean isBinary) {
    this.search = search;
    this.isBinary = isBinary;
  }

  @Override
  public IterableOnce<InternalRow> apply(Row arguments) {
    if (arguments.anyNull()) {
      return Iterator.empty();
    }
    byte[] pattern = arguments.getAs(0);
    byte[] document = arguments.getAs(1);
    long limit = arguments.getLong(2);
    if (limit < 0) {
      throw new IllegalArgumentException("spanex_matches needs a limit that is not negative");
    }
    return CollectionConverters.asScala(new Rows(search, pattern, document, isBinary, limit));
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof RowGenerator that
        && search.equals(that.search)
        && isBinary == that.isBinary;
  }

  @Override
  public int hashCode() {
    return search.hashCode();
  }
}
