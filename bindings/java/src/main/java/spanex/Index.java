package spanex;

import java.lang.ref.Cleaner;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** All the mappings of a spanner on a document. Any number of threads may use it at once. */
public final class Index implements Iterable<Mapping>, AutoCloseable {
  private final Handle handle;

  /** Converts byte offsets, or is null if they stay as they are. */
  private final Handle offsetMap;

  private final Mapping.Context context;

  /** The cursors of unfinished loops and streams, which their users have no way to close. */
  private final Map<Object, Cleaner.Cleanable> lent = new ConcurrentHashMap<>();

  Index(Handle handle, Handle offsetMap, Mapping.Context context) {
    this.handle = handle;
    this.offsetMap = offsetMap;
    this.context = context;
  }

  /** The mappings in document order, from the first. Closing the index ends the loop. */
  @Override
  public Iterator<Mapping> iterator() {
    return lend();
  }

  /** The mappings in document order, as a lazy stream. Closing the index ends it. */
  public Stream<Mapping> stream() {
    Cursor cursor = lend();
    return cursor.stream().onClose(cursor::close);
  }

  /** A cursor before the first mapping. It stays usable until it is itself closed. */
  public Cursor cursor() {
    return open(false, () -> {});
  }

  private Cursor lend() {
    Object key = new Object();
    // Not through `this`, which the cursor's cleaner would keep reachable.
    Map<Object, Cleaner.Cleanable> cursors = lent;
    Cursor cursor = open(true, () -> cursors.remove(key));
    cursors.put(key, cursor.closer());
    return cursor;
  }

  private Cursor open(boolean closesAtEnd, Runnable onFree) {
    return handle.use(index -> new Cursor(index, offsetMap, context, closesAtEnd, onFree));
  }

  /** The exact number of mappings. On the graph form it does not enumerate them. */
  public long count() {
    return count(IndexOptions.DEFAULT);
  }

  /** As {@link #count()}, with a memory limit or a listener. */
  public long count(IndexOptions options) {
    return Calls.count(
        handle.use(
            index ->
                options.lend(
                    o ->
                        Calls.produce(
                            (out, error) -> Library.spanex_index_count(index, o, out, error)))));
  }

  /** Measures the index, in time at most linear in its size. */
  public IndexStats stats() {
    return handle.use(IndexStats::new);
  }

  /** Frees the index, as soon as the calls and cursors that use it are done. It may be repeated. */
  @Override
  public void close() {
    handle.close();
    lent.values().forEach(Cleaner.Cleanable::clean);
    if (offsetMap != null) {
      offsetMap.close();
    }
  }
}
