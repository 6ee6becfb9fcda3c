package spanex;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.lang.ref.Cleaner;
import java.nio.LongBuffer;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** A place in the mappings of an index. It serves one thread at a time. */
public final class Cursor implements Iterator<Mapping>, AutoCloseable {
  /** Enough to share the cost of a native call, and few enough to stay in the processor's cache. */
  static final int BATCH_POSITIONS = 4096;

  /** A mapping keeps its batch alive, so the first ones are small. */
  private static final int FIRST_ROWS = 32;

  private final Handle handle;
  private final long offsetMap;
  private final long buffer;
  private final LongBuffer view;
  private final int width;
  private final int mostRows;
  private final Mapping.Context context;
  private final boolean closesAtEnd;

  /** Never reused, as the mappings that point into it may be kept. No document passes 2 GiB. */
  private int[] batch;

  private int rows;
  private int taken;
  private boolean hasEnded;

  Cursor(
      long index, Handle offsets, Mapping.Context context, boolean closesAtEnd, Runnable onFree) {
    this.context = context;
    this.closesAtEnd = closesAtEnd;
    width = 2 * context.variables().size();
    mostRows = Math.max(1, BATCH_POSITIONS / Math.max(2, width));
    Handle.Shared map = offsets == null ? null : offsets.retain();
    offsetMap = map == null ? 0 : map.address;
    long bytes = Long.BYTES * (mostRows * width + 1L);
    long memory = Native.malloc(bytes);
    Runnable freeParts =
        () -> {
          Native.free(memory);
          if (map != null) {
            map.release();
          }
        };
    long address;
    try {
      buffer = Calls.allocated(memory);
      view = new Pointer(memory).getByteBuffer(0, bytes).asLongBuffer();
      address = Calls.produce((out, error) -> Library.spanex_cursor_new(index, out));
    } catch (SpanexException failure) {
      freeParts.run();
      throw failure;
    }
    handle =
        new Handle(
            closesAtEnd ? "index or stream" : "cursor",
            address,
            cursor -> {
              Library.spanex_cursor_free(cursor);
              freeParts.run();
              onFree.run();
            });
  }

  @Override
  public boolean hasNext() {
    return taken < rows && handle.seemsOpen() || fetch();
  }

  /** The next mapping in document order. */
  @Override
  public Mapping next() {
    if (!hasNext()) {
      throw new NoSuchElementException("the cursor has no more mappings");
    }
    return new Mapping(batch, width * taken++, width, context);
  }

  /** The mappings that are left, as a lazy stream. */
  public Stream<Mapping> stream() {
    int traits = Spliterator.ORDERED | Spliterator.DISTINCT | Spliterator.NONNULL;
    return StreamSupport.stream(Spliterators.spliteratorUnknownSize(this, traits), false);
  }

  /**
   * Moves, forward or back, so that the next mapping is the {@code n}-th, counted from 0.
   *
   * @return whether there is one; if not, the cursor is at the end
   */
  public boolean seek(long n) {
    return seek(n, IndexOptions.DEFAULT);
  }

  /** As {@link #seek(long)}, with a memory limit or a listener. */
  public boolean seek(long n, IndexOptions options) {
    if (n < 0) {
      throw new IllegalArgumentException("mappings are counted from 0, so there is none at " + n);
    }
    long status =
        handle.useAlone(
            cursor ->
                options.lend(
                    o -> Calls.run(error -> Library.spanex_cursor_seek(cursor, n, o, error))));
    rows = 0;
    return status == Library.OK;
  }

  private boolean fetch() {
    if (hasEnded) {
      return false;
    }
    int room = Math.min(Math.max(2 * rows, FIRST_ROWS), mostRows);
    rows = handle.useAlone(cursor -> read(cursor, room));
    taken = 0;
    if (rows == 0 && closesAtEnd) {
      hasEnded = true;
      handle.close();
    }
    return rows > 0;
  }

  private int read(long cursor, int room) {
    long[] count = {0};
    Calls.check(Library.spanex_cursor_next_batch(cursor, buffer, room, count));
    int[] positions = new int[(int) count[0] * width];
    if (offsetMap != 0) {
      Calls.check(Library.spanex_offset_map_convert(offsetMap, buffer, positions.length));
    }
    for (int i = 0; i < positions.length; i++) {
      positions[i] = (int) view.get(i);
    }
    batch = positions;
    return (int) count[0];
  }

  Cleaner.Cleanable closer() {
    return handle.closer();
  }

  /** Frees the cursor. It may be repeated. */
  @Override
  public void close() {
    handle.close();
  }
}
