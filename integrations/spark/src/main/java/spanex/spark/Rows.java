package spanex.spark;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Queue;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import spanex.Match;
import spanex.Span;
import spanex.SpanexException;

/** The rows of one document. It gives its stream back at their end. */
final class Rows implements Iterator<InternalRow> {
  private final Search search;
  private final Feed feed;
  private final byte[] pattern;
  private final byte[] document;
  private final boolean isBinary;
  private final Queue<InternalRow> ready = new ArrayDeque<>();
  private final long limit;
  private long number;

  Rows(Search search, byte[] pattern, byte[] document, boolean isBinary, long limit) {
    this.search = search;
    this.feed = search.feed(pattern, document);
    this.pattern = pattern;
    this.document = document;
    this.isBinary = isBinary;
    this.limit = limit;
  }

  static StructType schema(DataType textType) {
    return new StructType()
        .add("mapping", DataTypes.LongType, false)
        .add("variable", DataTypes.StringType)
        .add("start", DataTypes.IntegerType)
        .add("length", DataTypes.IntegerType)
        .add("text", textType);
  }

  @Override
  public boolean hasNext() {
    if (ready.isEmpty()) {
      Match mapping = number < limit ? Search.explained(this::nextMapping) : null;
      if (mapping != null) {
        add(mapping);
      } else {
        feed.close();
      }
    }
    return !ready.isEmpty();
  }

  @Override
  public InternalRow next() {
    hasNext();
    return ready.remove();
  }

  private Match nextMapping() {
    try {
      return feed.next();
    } catch (SpanexException failure) {
      feed.close();
      // It can take much less memory to see that there is no mapping than to search for them all.
      if (failure.kind() == SpanexException.Kind.MEMORY_LIMIT
          && !search.isMatch(pattern, document)) {
        return null;
      }
      throw failure;
    }
  }

  private void add(Match mapping) {
    // Spark itself looks only between the rows of its input.
    if (++number % 1024 == 0) {
      Search.stopIfKilled();
    }
    for (int v = 0; v < mapping.variables().size(); v++) {
      if (mapping.start(v) >= 0) {
        Span bytes = new Span((int) mapping.start(v), (int) mapping.end(v));
        byte[] text = Arrays.copyOfRange(document, bytes.start(), bytes.end());
        Span units = isBinary ? bytes : feed.inCharacters(bytes);
        add(
            number,
            UTF8String.fromString(mapping.variables().get(v)),
            units.start() + 1,
            units.length(),
            isBinary ? text : UTF8String.fromBytes(text));
      }
    }
    if (ready.isEmpty()) {
      add(number, null, null, null, null);
    }
  }

  private void add(Object... values) {
    ready.add(new GenericInternalRow(values));
  }
}
