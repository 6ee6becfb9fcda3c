package spanex.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import spanex.Flag;
import spanex.Spanner;

/** The compiled patterns of this process, which all its tasks share. */
final class Patterns {
  private static final int CAPACITY = 64;

  private record Key(ByteBuffer source, boolean isBytes) {}

  /** Compiles at its first use, so that a slow pattern holds up only the tasks that need it. */
  private static final class Entry {
    private Spanner spanner;

    synchronized Spanner get(Supplier<Spanner> compile) {
      return spanner != null ? spanner : (spanner = compile.get());
    }
  }

  /**
   * The least recently used come first. A task may still hold one that leaves, so none is closed.
   */
  private static final Map<Key, Entry> CACHE = new LinkedHashMap<>(CAPACITY, 0.75f, true);

  /** For the tests. */
  static final AtomicLong COMPILATIONS = new AtomicLong();

  private Patterns() {}

  static Spanner get(byte[] source, boolean isBytes) {
    Entry entry;
    synchronized (CACHE) {
      entry = CACHE.computeIfAbsent(new Key(ByteBuffer.wrap(source), isBytes), key -> new Entry());
      if (CACHE.size() > CAPACITY) {
        CACHE.remove(CACHE.keySet().iterator().next());
      }
    }
    return entry.get(() -> compile(source, isBytes));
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
