package spanex;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static spanex.Checks.all;
import static spanex.Checks.assertClosed;
import static spanex.Checks.assertFails;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.NoSuchElementException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import spanex.SpanexException.Kind;

class SpannerStreamTest {
  private static final byte[] LONG = utf8("a".repeat(200_000));
  private final Spanner number = Spanner.compile("\\b\\d+\\b");
  private final Spanner run = Spanner.compile("a+");

  private static byte[] utf8(String text) {
    return text.getBytes(UTF_8);
  }

  @Test
  void aFlushGivesWhatIsDecided() {
    SpannerStream stream = number.stream();
    stream.write(utf8("pay 1"));
    stream.write(utf8("0 or 2"));
    stream.flush();
    assertEquals("{match=4-6}", all(stream));
    assertThrows(NoSuchElementException.class, stream::next);
    assertTrue(stream.neededFrom() > 4 && stream.neededFrom() <= 10);
    stream.finish();
    stream.finish();
    assertFails(Kind.INVALID_ARGUMENT, () -> stream.write(utf8("3")));
    Match last = stream.next();
    assertEquals(10, last.start("match"));
    assertEquals(11, last.end("match"));
    assertThrows(IllegalStateException.class, () -> last.text(0));
    assertFails(Kind.UNKNOWN_VARIABLE, () -> last.start(1));
    assertFails(Kind.UNKNOWN_VARIABLE, () -> last.end("x"));
  }

  @Test
  void mappingsThatWereFetchedAreStillUnread() {
    SpannerStream stream = number.stream();
    for (int count : new int[] {3, 5000}) {
      stream.load(utf8("1 ".repeat(count)));
      stream.next();
      assertTrue(stream.neededFrom() <= 2);
      assertEquals(count - 1, stream.count());
      assertFalse(stream.hasNext());
    }
    ByteBuffer none = ByteBuffer.wrap(utf8("x"));
    int[] offsets = {0, 1};
    Runnable[] restarts = {
      stream::reset,
      () -> stream.load(none),
      () -> stream.loadMany(none, offsets),
      () -> stream.countMany(none, offsets),
      () -> stream.matchMany(none, offsets)
    };
    for (Runnable restart : restarts) {
      stream.load(utf8("1 2 3"));
      stream.next();
      restart.run();
      assertEquals("", all(stream));
    }
  }

  @Test
  void manyDocumentsAreKeptApart() {
    SpannerStream stream = Spanner.compile("ab").stream();
    ByteBuffer direct = ByteBuffer.allocateDirect(10).put(utf8("-xabxxabab")).position(1);
    int[] offsets = {0, 3, 6, 6, 9};
    assertArrayEquals(new long[] {1, 0, 0, 1}, stream.countMany(direct, offsets));
    assertArrayEquals(new boolean[] {true, false, false, true}, stream.matchMany(direct, offsets));
    assertEquals(0, stream.countMany(direct, new int[0]).length);
    assertEquals(0, stream.matchMany(direct, new int[] {2}).length);
    stream.loadMany(direct, offsets);
    Match first = stream.next();
    for (int[] bad : new int[][] {{0, 10}, {3, 2}, {-1, 2}}) {
      assertFails(Kind.INVALID_ARGUMENT, () -> stream.loadMany(direct, bad));
      assertFails(Kind.INVALID_ARGUMENT, () -> stream.countMany(direct, bad));
    }
    Match second = stream.next();
    assertEquals(3, second.document());
    assertEquals(first.toString(), second.toString());
    assertNotEquals(first, second);
    assertEquals(1, direct.position());
    stream.load(utf8("xab"));
    Match same = stream.next();
    assertEquals(first, same);
    assertEquals(first.hashCode(), same.hashCode());
  }

  @Test
  void documentsKeepTheirNumbersAcrossBatches() {
    int[] offsets = new int[5001];
    Arrays.setAll(offsets, n -> n);
    SpannerStream stream = run.stream();
    stream.loadMany(ByteBuffer.wrap(LONG), offsets);
    for (int n = 0; n < 5000; n++) {
      assertEquals(n, stream.next().document());
    }
    assertFalse(stream.hasNext());
  }

  @Test
  void aMappingMaySetNoVariableAtAll() {
    SpannerStream stream = run.project().stream();
    stream.load(utf8("baa"));
    assertEquals("{}", all(stream));
  }

  @Test
  void aFailureLastsUntilAResetAndSparesWhatWasReady() {
    SpannerStream stream = run.stream(IndexOptions.DEFAULT.withMemoryLimit(100_000));
    stream.write(utf8("a a "));
    stream.flush();
    assertFails(Kind.MEMORY_LIMIT, () -> stream.write(LONG));
    assertFails(Kind.MEMORY_LIMIT, () -> stream.write(utf8("a")));
    assertFails(Kind.MEMORY_LIMIT, stream::flush);
    assertFails(Kind.MEMORY_LIMIT, stream::finish);
    assertEquals("{match=0-1}", stream.next().toString());
    assertFails(Kind.MEMORY_LIMIT, () -> stream.load(LONG));
    assertFalse(stream.hasNext());
    stream.reset();
    stream.write(utf8("ba"));
    stream.finish();
    assertEquals("{match=1-2}", all(stream));
  }

  @Test
  void aCountPastALongIsRefused() {
    // 130,003 choose 4 lies between 2^63 and 2^64.
    SpannerStream stream = Spanner.compile("(?<x>a*)a*(?<y>a*)").stream();
    stream.load(ByteBuffer.wrap(LONG, 0, 130_000));
    assertFails(Kind.COUNT_OVERFLOW, stream::count);
    assertFails(
        Kind.COUNT_OVERFLOW, () -> stream.countMany(ByteBuffer.wrap(LONG), new int[] {0, 130_000}));
  }

  @Test
  void theListenerLastsAsLongAsTheStream() throws InterruptedException {
    AtomicBoolean goesOn = new AtomicBoolean();
    SpannerStream stream =
        run.stream(IndexOptions.DEFAULT.withProgress((done, total) -> goesOn.get()));
    System.gc();
    assertFails(Kind.CANCELLED, () -> stream.load(LONG));
    assertFails(Kind.CANCELLED, stream::finish);
    goesOn.set(true);
    Thread other = new Thread(() -> stream.load(LONG));
    other.start();
    other.join();
    assertEquals(200_000L * 200_001 / 2, stream.count());
  }

  @Test
  void aListenerMayThrow() {
    RuntimeException own = new RuntimeException();
    SpannerStream stream =
        run.stream(
            IndexOptions.DEFAULT.withProgress(
                (done, total) -> {
                  throw own;
                }));
    assertSame(own, assertThrows(RuntimeException.class, () -> stream.load(LONG)));
    assertFails(Kind.CANCELLED, stream::finish);
  }

  @Test
  void aListenerMayCloseItsStreamButNotUseIt() {
    AtomicReference<SpannerStream> self = new AtomicReference<>();
    self.set(run.stream(IndexOptions.DEFAULT.withProgress((done, total) -> self.get().hasNext())));
    assertTrue(
        assertThrows(IllegalStateException.class, () -> self.get().load(LONG))
            .getMessage()
            .contains("in use"));
    self.set(
        run.stream(
            IndexOptions.DEFAULT.withProgress(
                (done, total) -> {
                  self.get().close();
                  return true;
                })));
    self.get().load(LONG);
    assertClosed(self.get()::hasNext);
  }

  @Test
  void aStreamOutlivesItsSpannerAndThrowsOnceClosed() {
    SpannerStream stream = run.stream();
    run.close();
    assertClosed(run::stream);
    stream.load(utf8("aa"));
    Match kept = stream.next();
    assertTrue(stream.memoryUsage() > 0);
    stream.close();
    stream.close();
    assertClosed(
        stream::hasNext,
        stream::next,
        stream::flush,
        stream::finish,
        stream::reset,
        stream::count,
        stream::neededFrom,
        stream::memoryUsage,
        () -> stream.write(LONG),
        () -> stream.load(LONG),
        () -> stream.loadMany(ByteBuffer.wrap(LONG), new int[] {0, 1}));
    assertEquals(1, kept.end(0));
  }

  @Test
  void memoryDoesNotGrowWithTheDocument() {
    byte[] piece = utf8("some words and 42 ".repeat(4000));
    SpannerStream stream = number.stream(IndexOptions.DEFAULT.withMemoryLimit(16 << 20));
    long count = 0;
    for (int i = 0; i < 1000; i++) {
      stream.write(piece);
      count += stream.count();
      assertTrue(stream.memoryUsage() < 16 << 20);
    }
    stream.finish();
    assertEquals(4_000_000, count + stream.count());
  }
}
