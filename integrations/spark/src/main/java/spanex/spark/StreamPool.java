package spanex.spark;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.apache.spark.TaskContext;
import org.apache.spark.util.TaskCompletionListener;
import spanex.SpanexException;
import spanex.SpannerStream;

/**
 * The streams of one task. Each serves one document at a time, so a pattern has more than one only
 * while several of its documents are open at once. The task's end closes them all, also those whose
 * rows were abandoned.
 */
final class StreamPool {
  /** An idle stream may keep some megabytes for its next document. */
  static final int MOST_IDLE = 16;

  /** For the tests: the streams that have been made, and those that are not closed. */
  static final AtomicLong MADE = new AtomicLong();

  static final AtomicLong OPEN = new AtomicLong();

  private static final Map<TaskContext, StreamPool> POOLS = new ConcurrentHashMap<>();

  /** Streams with equal keys are alike. */
  record Key(Patterns.Entry pattern, long memoryLimit) {}

  record Pooled(Key key, SpannerStream stream) {
    private void close() {
      stream.close();
      OPEN.decrementAndGet();
    }
  }

  /** The most recently used come first. */
  private final Deque<Pooled> idle = new ArrayDeque<>();

  private final Set<Feed> feeds = new HashSet<>();

  /** A closed pool still lends streams, but keeps none. */
  private boolean isClosed;

  private StreamPool(boolean isClosed) {
    this.isClosed = isClosed;
  }

  static StreamPool ofTask() {
    TaskContext task = TaskContext.get();
    if (task == null) {
      // The driver evaluates some calls itself, and nothing there would close a pool.
      return new StreamPool(true);
    }
    StreamPool known = POOLS.get(task);
    if (known != null) {
      return known;
    }
    StreamPool pool = new StreamPool(false);
    // A task may have more than one thread, as when it feeds a script.
    known = POOLS.putIfAbsent(task, pool);
    if (known != null) {
      return known;
    }
    task.addTaskCompletionListener((TaskCompletionListener) ended -> POOLS.remove(task).close());
    return pool;
  }

  synchronized Feed lend(Key key, Supplier<SpannerStream> maker, byte[] document) {
    Pooled pooled = takeIdle(key);
    if (pooled == null) {
      pooled = new Pooled(key, maker.get());
      MADE.incrementAndGet();
      OPEN.incrementAndGet();
    }
    Feed feed = new Feed(this, pooled, document);
    feeds.add(feed);
    return feed;
  }

  private Pooled takeIdle(Key key) {
    for (Iterator<Pooled> all = idle.iterator(); all.hasNext(); ) {
      Pooled pooled = all.next();
      if (pooled.key.equals(key)) {
        all.remove();
        return pooled;
      }
      // Its stream would keep the compiled pattern in memory, past the cache's limit.
      if (pooled.key.pattern.isEvicted()) {
        all.remove();
        pooled.close();
      }
    }
    return null;
  }

  /** It may be repeated. */
  synchronized void takeBack(Feed feed, Pooled pooled) {
    if (!feeds.remove(feed)) {
      return;
    }
    if (isClosed || !resets(pooled.stream)) {
      pooled.close();
      return;
    }
    idle.addFirst(pooled);
    if (idle.size() > MOST_IDLE) {
      idle.removeLast().close();
    }
  }

  private static boolean resets(SpannerStream stream) {
    try {
      stream.reset();
      return true;
    } catch (SpanexException poisoned) {
      return false;
    }
  }

  private synchronized void close() {
    isClosed = true;
    List.copyOf(feeds).forEach(Feed::close);
    idle.forEach(Pooled::close);
    idle.clear();
  }
}
