package spanex.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import spanex.Spanner;

/** The compiled patterns of this process, which all its tasks share. */
final class Patterns {
  private static final int MOST_PATTERNS = 64;

  /** For all but the newest. */
  private static final long MOST_BYTES = 128 << 20;

  private record Key(ByteBuffer source, Mode mode) {}

  /** Compiles at its first use, so that a slow pattern holds up only the tasks that need it. */
  static final class Entry {
    final byte[] source;
    private final Mode mode;
    private volatile Spanner spanner;
    private volatile boolean isEvicted;

    private Entry(byte[] source, Mode mode) {
      this.source = source;
      this.mode = mode;
    }

    /** Once this is true, the spanner may be closed, and the cache should be asked again. */
    boolean isEvicted() {
      return isEvicted;
    }

    Spanner spanner() {
      Spanner known = spanner;
      return known != null ? known : compileOnce();
    }

    private synchronized Spanner compileOnce() {
      if (spanner == null) {
        spanner = compile(source, mode);
      }
      return spanner;
    }
  }

  /** The least recently used come first. */
  private static final Map<Key, Entry> CACHE = new LinkedHashMap<>(MOST_PATTERNS, 0.75f, true);

  /** For the tests. */
  static final AtomicLong COMPILATIONS = new AtomicLong();

  private Patterns() {}

  static synchronized Entry get(byte[] source, Mode mode) {
    Key key = new Key(ByteBuffer.wrap(source), mode);
    Entry entry = CACHE.get(key);
    if (entry == null) {
      makeRoom();
      CACHE.put(key, entry = new Entry(source, mode));
    }
    return entry;
  }

  private static void makeRoom() {
    List<Entry> entries = List.copyOf(CACHE.values());
    long bytes = 0;
    for (int age = 1; age <= entries.size(); age++) {
      Entry entry = entries.get(entries.size() - age);
      Spanner spanner = entry.spanner;
      bytes += spanner == null ? 0 : spanner.memoryUsage();
      if (age >= MOST_PATTERNS || bytes > MOST_BYTES) {
        CACHE.values().remove(entry);
        entry.isEvicted = true;
        if (spanner != null) {
          spanner.close();
        }
      }
    }
  }

  private static Spanner compile(byte[] source, Mode mode) {
    COMPILATIONS.incrementAndGet();
    return mode.compile(decode(source));
  }

  private static String decode(byte[] source) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(source)).toString();
    } catch (CharacterCodingException cause) {
      throw new IllegalArgumentException("the pattern is not UTF-8; write a byte as \\xFF", cause);
    }
  }
}
