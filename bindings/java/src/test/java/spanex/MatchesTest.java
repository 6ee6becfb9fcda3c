package spanex;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static spanex.Checks.all;
import static spanex.Checks.assertClosed;
import static spanex.Checks.assertFails;

import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.SequenceInputStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;
import spanex.SpanexException.Kind;

class MatchesTest {
  private final Spanner number = Spanner.compile("\\b\\d+\\b");
  private final Spanner tag = Spanner.compile("<[^<>]*>");

  private static InputStream input(String text, IntUnaryOperator sizes) {
    return Sources.bytes(text.getBytes(UTF_8), sizes);
  }

  private static void assertAsAString(Spanner spanner, String text, IntUnaryOperator sizes) {
    // All are gathered first, as a mapping must keep its text when the reader has moved on.
    List<Match> found = spanner.matches(Sources.chars(text, sizes)).stream().toList();
    try (Index index = spanner.index(text)) {
      List<Mapping> expected = index.stream().toList();
      assertFalse(expected.isEmpty());
      assertEquals(expected.size(), found.size());
      for (int i = 0; i < found.size(); i++) {
        assertEquals(expected.get(i).toString(), found.get(i).toString());
        assertEquals(expected.get(i).text(0), found.get(i).text(0));
      }
    }
  }

  @Test
  void surrogatesAreTreatedAsInAString() {
    String text = "\uDE00a\uD83D😀\uDE00?\uD83D\uD83D😀b\uD83D";
    for (String pattern : List.of(".+", "z*", "\\?", ".$|b")) {
      for (int size = 1; size <= text.length(); size++) {
        int most = size;
        assertAsAString(Spanner.compile(pattern), text, at -> most);
      }
    }
    assertAsAString(tag, " ".repeat(Source.CHUNK - 2) + "<😀>", at -> Source.CHUNK);
  }

  @Test
  void aLongTextAgreesWithItsString() {
    Random random = new Random(1);
    String[] pieces = {"a", "é", "€", "😀", "<", ">", " 12 ", "\uD83D", "ж😀".repeat(100)};
    StringBuilder text = new StringBuilder();
    while (text.length() < 1_500_000) {
      text.append(pieces[random.nextInt(pieces.length)]);
    }
    for (Spanner spanner : List.of(tag, number, Spanner.compile("a<"))) {
      assertAsAString(spanner, text.toString(), at -> 1 + random.nextInt(1 << random.nextInt(18)));
    }
  }

  @Test
  void aReaderGivesBytesButNeedsUtf8Mode() {
    assertArrayEquals(
        "<é>".getBytes(UTF_8),
        tag.matches(new StringReader("é<é>")).next().bytes("match").orElseThrow());
    assertThrows(
        IllegalArgumentException.class,
        () -> Spanner.compile(".", Flag.BYTES).matches(new StringReader("é")));
  }

  @Test
  void aMappingComesBeforeTheNextRead() {
    // The last is a read that fills the buffer, so only the source can tell that it may block.
    for (int length : new int[] {5, 100_000, Source.CHUNK}) {
      String text = "<" + "a".repeat(length - 3) + "> ";
      for (int size : new int[] {1000, Source.CHUNK}) {
        IntUnaryOperator sizes =
            at -> {
              assertTrue(at < length, "this read would block");
              return size;
            };
        assertEquals(text.trim(), tag.matches(input(text, sizes)).next().text(0).orElseThrow());
        assertEquals(
            text.trim(), tag.matches(Sources.chars(text, sizes)).next().text(0).orElseThrow());
      }
    }
  }

  @Test
  void aShortReadFlushesWhateverTheSourceSays() {
    for (boolean canTell : new boolean[] {true, false}) {
      AtomicInteger reads = new AtomicInteger();
      InputStream input =
          new FilterInputStream(input("1 2 3 4", at -> reads.incrementAndGet() + 2)) {
            @Override
            public int available() throws IOException {
              if (canTell) {
                return 1;
              }
              throw new IOException("illegal seek");
            }
          };
      assertEquals("{match=0-1}", number.matches(input).next().toString());
      assertEquals(1, reads.get());
    }
  }

  @Test
  void tinyReadsOfALongMatchTakeLinearWork() {
    int length = 200_000;
    String text = "<" + "a".repeat(length - 2) + ">";
    Matches matches = tag.matches(input(text, at -> 1));
    assertEquals(text, matches.next().text(0).orElseThrow());
    // A flush after each read would come to length * length / 2.
    assertTrue(matches.budget.spent > 0 && matches.budget.spent < 10_000L * length);
  }

  @Test
  void aReadErrorComesAfterTheMappingsBeforeIt() {
    IOException cause = new IOException("the disk is gone");
    InputStream broken =
        new InputStream() {
          @Override
          public int read() throws IOException {
            throw cause;
          }
        };
    // A full read from a source that has more is not flushed until the error.
    byte[] text = (" ".repeat(Source.CHUNK - 5) + "1 2 3").getBytes(UTF_8);
    Matches matches =
        number.matches(
            new SequenceInputStream(new ByteArrayInputStream(text), broken) {
              @Override
              public int available() {
                return 1;
              }
            });
    assertEquals("1", matches.next().text(0).orElseThrow());
    assertEquals("2", matches.next().text(0).orElseThrow());
    assertSame(cause, assertThrows(UncheckedIOException.class, matches::hasNext).getCause());
    assertFalse(matches.hasNext());
    assertThrows(NoSuchElementException.class, matches::next);
  }

  @Test
  void aSearchErrorComesAfterTheMappingsBeforeIt() {
    Matches matches =
        tag.matches(
            Sources.chars("<a> <" + "a".repeat(8 << 20), at -> Source.CHUNK),
            IndexOptions.DEFAULT.withMemoryLimit(2 << 20));
    assertEquals("<a>", matches.next().text(0).orElseThrow());
    assertFails(Kind.MEMORY_LIMIT, matches::hasNext);
    assertFalse(matches.hasNext());
  }

  @Test
  void aListenerStopsEvenSmallReads() {
    List<Long> heard = new ArrayList<>();
    IndexOptions options =
        IndexOptions.DEFAULT.withProgress((done, total) -> heard.add(done) && done < 6);
    assertFails(Kind.CANCELLED, number.matches(input("no digits here", at -> 3), options)::hasNext);
    assertEquals(List.of(0L, 3L, 6L), heard);
  }

  @Test
  void anyOrderOfClosingIsSafe() throws IOException {
    Reader reader = new StringReader("1 2 3");
    Matches matches = number.matches(reader);
    number.close();
    Match kept = matches.next();
    matches.stream().close();
    matches.close();
    assertClosed(matches::hasNext, () -> number.matches(reader));
    assertEquals("1", kept.text(0).orElseThrow());
    assertEquals(-1, reader.read());

    AtomicReference<Matches> self = new AtomicReference<>();
    IntUnaryOperator closing =
        at -> {
          self.get().close();
          return 3;
        };
    self.set(tag.matches(input("<a>", closing)));
    assertClosed(self.get()::hasNext);
    assertEquals("", all(tag.matches(InputStream.nullInputStream())));
  }

  @Test
  void offsetsPassFourGibibytesInBoundedMemory() {
    long reads = (1L << 32) / Source.CHUNK + 1024;
    assertTrue(reads * Source.CHUNK > Runtime.getRuntime().maxMemory());
    InputStream input =
        new InputStream() {
          private long done;

          @Override
          public int read() {
            throw new UnsupportedOperationException();
          }

          @Override
          public int read(byte[] into, int offset, int length) {
            Arrays.fill(into, offset, offset + length, (byte) ' ');
            if (done % 16 == 0) {
              byte[] mark = ("<" + done * length + ">").getBytes(UTF_8);
              System.arraycopy(mark, 0, into, offset, mark.length);
            }
            return done++ < reads ? length : -1;
          }
        };
    assertEachTellsItsOffset(
        reads / 16, tag.matches(input, IndexOptions.DEFAULT.withMemoryLimit(32 << 20)));
  }

  @Test
  void aLongReaderTakesBoundedMemory() {
    int reads = 3200;
    assertTrue((long) Character.BYTES * reads * Source.CHUNK > Runtime.getRuntime().maxMemory());
    Reader reader =
        new Reader() {
          private long done;

          @Override
          public int read(char[] into, int offset, int length) {
            Arrays.fill(into, offset, offset + length, ' ');
            String mark = done % 16 == 0 ? "<" + done * length + ">" : "é€😀";
            mark.getChars(0, mark.length(), into, offset);
            return done++ < reads ? length : -1;
          }

          @Override
          public void close() {}
        };
    assertEachTellsItsOffset(
        reads / 16, tag.matches(reader, IndexOptions.DEFAULT.withMemoryLimit(32 << 20)));
  }

  /** It keeps them all, which must not keep the text between them. */
  private static void assertEachTellsItsOffset(long count, Matches matches) {
    List<Match> kept = matches.stream().toList();
    assertEquals(count, kept.size());
    for (Match m : kept) {
      assertEquals("<" + m.start(0) + ">", m.text(0).orElseThrow());
    }
  }
}
