package spanex.spark;

import java.io.Serializable;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.util.TaskCompletionListener;
import scala.Function1;
import scala.collection.IterableOnce;
import scala.collection.Iterator;
import scala.jdk.javaapi.CollectionConverters;

/** Gives each document's rows lazily. Spark reads them before it asks for the next document's. */
final class RowGenerator implements Function1<Row, IterableOnce<InternalRow>>, Serializable {
  private static final long serialVersionUID = 1;

  private final Search search;
  private final boolean isBinary;

  /** Each task has its own copy of this object. */
  private transient Rows current;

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
    // Most documents of a table have no mapping, and this spares them the handles.
    if (!search.isMatch(pattern, document)) {
      return Iterator.empty();
    }

    boolean isFirst = current == null;
    current = new Rows(search.index(pattern, document), document, isBinary, limit);
    if (isFirst && TaskContext.get() != null) {
      // A task that stops early or fails leaves its last document unfinished.
      TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> current.close());
    }
    return CollectionConverters.asScala(current);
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
