package spanex;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static spanex.Checks.assertClosed;

import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ClosingTest {
  @Test
  void eachOutlivesItsParentAndThrowsOnceClosed() {
    Spanner spanner = Spanner.compile("é");
    Spanner other = Spanner.compile("a");
    Index index = spanner.index("ééé");
    spanner.close();
    spanner.close();
    assertClosed(
        () -> spanner.index("a"),
        () -> spanner.isMatch("a"),
        () -> other.join(spanner),
        spanner::toDot);

    Cursor cursor = index.cursor();
    Iterator<Mapping> loop = index.iterator();
    loop.next();
    index.close();
    assertClosed(index::count, index::stats, index::cursor, index::stream, loop::hasNext);

    assertEquals(1, cursor.next().end(0));
    cursor.close();
    assertClosed(cursor::hasNext, cursor::next, () -> cursor.seek(0));

    AutomatonBuilder builder = new AutomatonBuilder();
    builder.close();
    assertClosed(builder::addState, builder::build);
  }

  @Test
  void aFinishedLoopStaysFinishedAndACursorCanGoBack() {
    Index index = Spanner.compile("a").index("a");
    Cursor cursor = index.cursor();
    for (Iterator<Mapping> mappings : List.of(index.iterator(), cursor)) {
      mappings.next();
      assertFalse(mappings.hasNext());
      assertThrows(NoSuchElementException.class, mappings::next);
    }
    assertTrue(cursor.seek(0) && cursor.hasNext());
    assertFalse(cursor.seek(1) || cursor.hasNext());
  }

  @Test
  void closingDuringACallWaitsForItsEnd() {
    Spanner spanner = Spanner.compile("a+");
    IndexOptions closing =
        IndexOptions.DEFAULT.withProgress(
            (done, total) -> {
              spanner.close();
              return true;
            });
    assertEquals(200_000L * 200_001 / 2, spanner.index("a".repeat(200_000), closing).count());
    assertClosed(() -> spanner.isMatch("a"));
  }

  @Test
  void aCursorRefusesASecondCallAtOnce() {
    Cursor cursor = Spanner.compile("a+").index("a".repeat(200_000)).cursor();
    IndexOptions reentering = IndexOptions.DEFAULT.withProgress((done, total) -> cursor.hasNext());
    assertTrue(
        assertThrows(IllegalStateException.class, () -> cursor.seek(5, reentering))
            .getMessage()
            .contains("in use"));
    assertEquals(1, cursor.next().end(0));
  }

  @Test
  void threadsShareAnIndexWhileOneClosesIt() {
    Spanner spanner = Spanner.compile("é");
    AtomicInteger finished = new AtomicInteger();
    for (int round = 0; round < 200; round++) {
      Index index = spanner.index("é".repeat(5000));
      IntStream.range(0, 8)
          .parallel()
          .forEach(
              task -> {
                try {
                  assertEquals(5000 * 4999 / 2, index.stream().mapToInt(m -> m.start(0)).sum());
                  finished.incrementAndGet();
                  index.close();
                } catch (IllegalStateException closed) {
                  assertTrue(closed.getMessage().contains("closed"));
                }
              });
    }
    assertTrue(finished.get() >= 200);
  }

  @Test
  void aDroppedHandleIsFreed() throws InterruptedException {
    CountDownLatch freed = new CountDownLatch(1);
    new Handle("test", 7, address -> freed.countDown());
    do {
      System.gc();
    } while (!freed.await(10, TimeUnit.MILLISECONDS));
    assertEquals(0, freed.getCount());
  }
}
