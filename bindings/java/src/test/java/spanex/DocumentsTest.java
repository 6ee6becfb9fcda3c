package spanex;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static spanex.Checks.all;
import static spanex.Checks.assertFails;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import spanex.SpanexException.Kind;

class DocumentsTest {
  @Test
  void stringsCountUtf16UnitsAcrossBatches() {
    List<Mapping> kept =
        Spanner.compile("(?<x>😀)\\x00").index("é😀\0".repeat(9000)).stream().toList();
    assertEquals(9000, kept.size());
    for (int i = 0; i < kept.size(); i++) {
      assertEquals(Optional.of(new Span(4 * i + 1, 4 * i + 3)), kept.get(i).span("x"));
      assertEquals(Optional.of("😀"), kept.get(i).text("x"));
    }
  }

  @Test
  void halfASurrogatePairIsNoLetter() {
    assertFalse(Spanner.compile("\\?").isMatch("a\uD83D"));
    assertEquals(
        "{match=1-2}{match=3-5}{match=6-7}",
        all(Spanner.compile(".").index("\uDE00a\uD83D😀\uDE00b\uD83D")));
    assertEquals("{match=1-2}", all(Spanner.compile(".").index("\uD83Da")));
    assertThrows(SpanexException.class, () -> Spanner.compile("a\uD83D"));
  }

  @Test
  void buffersAreReadFromPositionToLimit() {
    byte[] bytes = "abéba".getBytes(UTF_8);
    ByteBuffer direct = ByteBuffer.allocateDirect(6).put(bytes).flip();
    ByteBuffer heap = ByteBuffer.wrap(bytes);
    Spanner letter = Spanner.compile("[ab]");
    for (ByteBuffer buffer :
        List.of(direct, direct.asReadOnlyBuffer(), heap, heap.asReadOnlyBuffer())) {
      buffer.position(1).limit(5);
      assertEquals("{match=0-1}{match=3-4}", all(letter.index(buffer)));

      assertEquals(1, buffer.position());
      assertFalse(letter.isMatch(buffer.position(5)));
    }
  }

  @Test
  void anOffsetMapConvertsSpansOfBytes() {
    byte[] bytes = "é😀!".getBytes(UTF_8);
    assertEquals(new Span(1, 4), OffsetMap.of(bytes, OffsetUnit.UTF16).convert(new Span(2, 7)));
    OffsetMap characters = OffsetMap.of(bytes, OffsetUnit.CHARACTERS);
    assertEquals(new Span(1, 3), characters.convert(new Span(2, 7)));
    assertThrows(IndexOutOfBoundsException.class, () -> characters.convert(new Span(2, 8)));
    assertThrows(IndexOutOfBoundsException.class, () -> characters.convert(new Span(-1, 2)));
  }

  @Test
  void unsetAndUnknownVariablesDiffer() {
    Mapping m = Spanner.compile("(?<x>a)?b").index("b").iterator().next();
    assertEquals(Optional.empty(), m.text("x"));
    assertEquals(-1, m.start(0));
    assertFails(Kind.UNKNOWN_VARIABLE, () -> m.span("y"));
    assertFails(Kind.UNKNOWN_VARIABLE, () -> m.end(1));
    assertFails(Kind.UNKNOWN_VARIABLE, () -> m.end(-1));
  }

  @Test
  void mappingsAreValues() {
    Spanner a = Spanner.compile("a");
    List<Mapping> two = a.index("aa").stream().toList();
    Mapping second = a.index("ba").iterator().next();
    assertEquals(1, two.indexOf(second));
    assertEquals(two.get(1).hashCode(), second.hashCode());
  }

  @Test
  void bytesAndStringsDoNotMix() {
    assertThrows(IllegalArgumentException.class, () -> Spanner.compile(".", Flag.BYTES).index("é"));
    Mapping m = Spanner.compile(".").index(new byte[] {'a'}).iterator().next();
    assertThrows(IllegalStateException.class, () -> m.text(0));
  }

  @Test
  void theOffsetOfAFaultIsAnIndexInThePattern() {
    assertEquals(
        3, assertFails(Kind.UNSUPPORTED, () -> Spanner.compile("é😀\\1")).offset().orElseThrow());
  }
}
