package spanex.spark;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import spanex.Index;
import spanex.Mapping;
import spanex.OffsetMap;
import spanex.OffsetUnit;
import spanex.Span;

/** The rows of one document. It closes its index at their end. */
final class Rows implements Iterator<InternalRow>, AutoCloseable {
  /** For the tests. */
  static final AtomicLong OPEN = new AtomicLong();

  private final Index index;
  private final Iterator<Mapping> mappings;
  private final byte[] document;

  /** Null for a binary document. */
  private final OffsetMap characters;

  private final Queue<InternalRow> ready = new ArrayDeque<>();
  private final long limit;
  private boolean isClosed;
  private long number;

  Rows(Index index, byte[] document, boolean isBinary, long limit) {
    this.index = index;
    this.mappings = index.iterator();
    this.document = document;
    this.characters = isBinary ? null : OffsetMap.of(document, OffsetUnit.CHARACTERS);
    this.limit = limit;
    OPEN.incrementAndGet();
  }

  static StructType schema(boolean isBinary) {
    return new StructType()
        .add("mapping", DataTypes.LongType, false)
        .add("variable", DataTypes.StringType)
        .add("start", DataTypes.IntegerType)
        .add("length", DataTypes.IntegerType)
        .add("text", isBinary ? DataTypes.BinaryType : DataTypes.StringType);
  }

  @Override
  public boolean hasNext() {
    if (ready.isEmpty()) {
      if (!isClosed && number < limit && mappings.hasNext()) {
        add(mappings.next());
      } else {
        close();
      }
    }
    return !ready.isEmpty();
  }

  @Override
  public InternalRow next() {
    hasNext();
    return ready.remove();
  }

  private void add(Mapping mapping) {
    // Spark itself looks only between the rows of its input.
    if (++number % 1024 == 0) {
      Search.stopIfKilled();
    }
    for (int v = 0; v < mapping.variables().size(); v++) {
      UTF8String name = UTF8String.fromString(mapping.variables().get(v));
      mapping
          .span(v)
          .ifPresent(
              bytes -> {
                byte[] text = Arrays.copyOfRange(document, bytes.start(), bytes.end());
                Span units = characters == null ? bytes : characters.convert(bytes);
                add(
                    number,
                    name,
                    units.start() + 1,
                    units.length(),
                    characters == null ? text : UTF8String.fromBytes(text));
              });
    }
    if (ready.isEmpty()) {
      add(number, null, null, null, null);
    }
  }

  private void add(Object... values) {
    ready.add(new GenericInternalRow(values));
  }

  @Override
  public void close() {
    if (isClosed) {
      return;
    }
    isClosed = true;
    OPEN.decrementAndGet();
    index.close();
    if (characters != null) {
      characters.close();
    }
  }
}
