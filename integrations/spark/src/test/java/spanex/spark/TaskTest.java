package spanex.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.apache.spark.TaskContext$;
import org.apache.spark.TaskContextImpl;
import org.apache.spark.TaskKilledException;
import org.apache.spark.sql.catalyst.InternalRow;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import scala.Option;
import spanex.Index;
import spanex.IndexOptions;
import spanex.Mapping;
import spanex.OffsetMap;
import spanex.OffsetUnit;
import spanex.Span;
import spanex.SpanexException;
import spanex.Spanner;
import spanex.SpannerStream;

/** What happens inside one task, with no cluster around it. */
class TaskTest {
  private final TaskContextImpl task = TaskContext$.MODULE$.empty();
  private final Search search = new Search(Mode.TEXT, 1 << 30);
  private final long madeBefore = StreamPool.MADE.get();

  @BeforeEach
  void start() {
    TaskContext$.MODULE$.setTaskContext(task);
  }

  @AfterEach
  void theEndOfTheTaskClosesEveryStream() {
    task.markTaskCompleted(Option.empty());
    TaskContext$.MODULE$.unset();
    assertEquals(0, StreamPool.OPEN.get());
  }

  private static byte[] utf8(String text) {
    return text.getBytes(UTF_8);
  }

  private static Rows rows(Search search, String pattern, byte[] document) {
    return new Rows(search, utf8(pattern), document, false, Long.MAX_VALUE);
  }

  private static void assertAsAnIndex(Search search, String pattern, byte[] document) {
    Rows rows = rows(search, pattern, document);
    long number = 0;
    try (Spanner spanner = Spanner.compile(pattern);
        Index index = spanner.index(document);
        OffsetMap characters = OffsetMap.of(document, OffsetUnit.CHARACTERS)) {
      for (Mapping m : index) {
        Span span = characters.convert(m.span(0).orElseThrow());
        InternalRow row = rows.next();
        assertEquals(++number, row.getLong(0));
        assertEquals(span.start() + 1, row.getInt(2));
        assertEquals(span.length(), row.getInt(3));
        assertEquals(
            ByteBuffer.wrap(document, m.start(0), m.end(0) - m.start(0)),
            ByteBuffer.wrap(row.getUTF8String(4).getBytes()));
      }
    }
    assertFalse(rows.hasNext());
    assertTrue(number > 0);
    assertEquals(number, search.count(utf8(pattern), document));
  }

  @Test
  void documentsOfAnyLengthAgreeWithTheirIndex() {
    byte[][] pieces = {utf8("a"), utf8(" "), utf8("é"), utf8("😀"), {(byte) 0xE2, (byte) 0x82}};
    Random random = new Random(1);
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    text.writeBytes(utf8("ab ".repeat(100)));
    while (text.size() < 300_000) {
      text.writeBytes(pieces[random.nextInt(pieces.length)]);
    }
    for (int length : new int[] {Feed.CHUNK, Feed.CHUNK + 1, 2 * Feed.CHUNK, text.size()}) {
      for (String pattern : List.of("\\b\\w+\\b", "😀.|$")) {
        assertAsAnIndex(search, pattern, Arrays.copyOf(text.toByteArray(), length));
      }
    }
    assertEquals(madeBefore + 2, StreamPool.MADE.get());
  }

  @Test
  void aDocumentWhoseChunksPassTheLimitIsSearchedWhole() {
    String pattern = "<[^>]*>";
    byte[] document = utf8("<é> <b>" + " ".repeat(200_000) + "<" + " ".repeat(3_000_000) + "> <c>");
    try (Spanner spanner = Spanner.compile(pattern);
        SpannerStream stream = spanner.stream(IndexOptions.DEFAULT.withMemoryLimit(1 << 20))) {
      assertThrows(SpanexException.class, () -> stream.write(document));
    }
    assertAsAnIndex(new Search(Mode.TEXT, 1 << 20), pattern, document);
  }

  @Test
  void aDocumentWithNoMappingNeedsOnlyTheMemoryToSeeThat() {
    Search tight = new Search(Mode.TEXT, 100 << 10);
    byte[] document = utf8("some words ".repeat(500_000));
    assertThrows(IllegalStateException.class, () -> tight.count(utf8("(?s)s.*zq"), document));
    assertFalse(rows(tight, "(?s)s.*zq", document).hasNext());
    assertEquals(1, tight.count(utf8("(?s)s.*zq"), utf8("szq")));
  }

  @Test
  void aCountTakesLessMemoryThanAnIndex() {
    assertEquals(
        5_000_000, new Search(Mode.TEXT, 2 << 20).count(utf8("a"), utf8("a".repeat(5_000_000))));
  }

  @Test
  void aSumPastALongIsTheLibrarysError() {
    // 100,004 choose 4 is a little less than 2^62.
    byte[] document = utf8(("a".repeat(100_000) + " ".repeat(1_500_000)).repeat(3));
    SpanexException failure =
        assertThrows(
            SpanexException.class, () -> search.count(utf8("(?<x>a+)a*(?<y>a+)"), document));
    assertEquals(SpanexException.Kind.COUNT_OVERFLOW, failure.kind());
  }

  @Test
  void openDocumentsHaveTheirOwnStreams() {
    Rows odd = rows(search, "a", utf8("a ".repeat(50_000)));
    Rows even = rows(search, "a", utf8(" a".repeat(50_000)));
    Rows done = rows(search, "a", utf8("b"));
    assertFalse(done.hasNext());
    Rows abandoned = rows(search, "a", utf8("éaa"));
    assertEquals(2, abandoned.next().getInt(2));
    // Asked again, it must leave alone the stream that it has given back.
    assertFalse(done.hasNext());
    for (int i = 1; i < 40_000; i += 2) {
      assertEquals(i, odd.next().getInt(2));
      assertEquals(i + 1, even.next().getInt(2));
    }
    assertEquals(3, abandoned.next().getInt(2));
    assertEquals(3, StreamPool.OPEN.get());
  }

  @Test
  void aStreamThatALimitStoppedStartsAfresh() {
    byte[] document = utf8("a".repeat(100_000));
    for (int limit = 0; limit < 3; limit++) {
      Rows rows = new Rows(search, utf8("a"), document, true, limit);
      for (int start = 1; start <= limit; start++) {
        assertEquals(start, rows.next().getInt(2));
      }
      assertFalse(rows.hasNext());
    }
    assertEquals(madeBefore + 1, StreamPool.MADE.get());
  }

  @Test
  void fewStreamsStayIdle() {
    for (int n = 1; n <= 100; n++) {
      assertEquals(1, search.count(utf8("a{1," + n + "}"), utf8("a")));
    }
    assertEquals(StreamPool.MOST_IDLE, StreamPool.OPEN.get());
  }

  @Test
  void aKilledTaskStopsBetweenChunks() {
    Rows rows = rows(search, "z", utf8("z" + " ".repeat(5_000_000)));
    rows.next();
    task.markInterrupted("test");
    assertThrows(TaskKilledException.class, rows::hasNext);
  }
}
