package spanex.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import spanex.Flag;
import spanex.Spanner;

/** The compiled patterns of this process, which all its tasks share. */
final class Patterns {
  private static final int MOST_PATTERNS = 64;

  /** For all but the newest. */
  private static final long MOST_BYTES = 128 << 20;

  private record Key(ByteBuffer source, boolean isBytes) {}

  /** Compiles at its first use, so that a slow pattern holds up only the tasks that need it. */
  static final class Entry {
    final byte[] source;
    private final boolean isBytes;
    private volatile Spanner spanner;
    private volatile boolean isEvicted;

    private Entry(byte[] source, boolean isBytes) {
      this.source = source;
      this.isBytes = isBytes;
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
        spanner = compile(source, isBytes);
      }
      return spanner;
    }
  }

  /** The least recently used come first. */
  private static final Map<Key, Entry> CACHE = new LinkedHashMap<>(MOST_PATTERNS, 0.75f, true);

  /** For the tests. */
  static final AtomicLong COMPILATIONS = new AtomicLong();

  private Patterns() {}

  static synchronized Entry get(byte[] source, boolean isBytes) {
    Key key = new Key(ByteBuffer.wrap(source), isBytes);
    Entry entry = CACHE.get(key);
    if (entry == null) {
      makeRoom();
      CACHE.put(key, entry = new Entry(source, isBytes));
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

  private static Spanner compile(byte[] source, boolean isBytes) {
    COMPILATIONS.incrementAndGet();
    return isBytes ? Spanner.compile(decode(source), Flag.BYTES) : Spanner.compile(decode(source));
  }

  private static String decode(byte[] source) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(source)).toString();
    } catch (CharacterCodingException cause) {
      throw new IllegalArgumentException("the pattern is not UTF-8; write a byte as \\xFF", cause);
    }
  }
}
