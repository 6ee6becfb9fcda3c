package spanex;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static spanex.Checks.all;
import static spanex.Checks.assertFails;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import spanex.SpanexException.Kind;

class AlgebraTest {
  private final Spanner x = Spanner.compile("(?<x>a+)");
  private final Spanner y = Spanner.compile("(?<y>b)");

  @Test
  void operationsCompose() {
    assertEquals("{x=0-1}{y=1-2}", all(x.union(y).index("ab")));
    assertEquals("{x=0-2}", all(x.join(Spanner.compile("(?<x>..)")).index("aab")));
    assertEquals("{y=1-2, x=0-1}", all(x.join(y).project("y", "x").index("ab")));
    assertEquals("{}", all(x.project().index("éaa")));
    assertEquals("{é=0-1, x=1-2}", all(x.join(y).rename(Map.of("x", "é", "y", "x")).index("ab")));
    assertEquals(
        "{x=0-1, y=3-4}", all(x.followedBy("x", y, "y", 1, Spanner.UNBOUNDED).index("ab b")));
    assertTrue(x.toDot().startsWith("digraph"));
  }

  @Test
  void selectionsAreThoseOfThePatternsOptions() {
    String runs = "(?<x>a{2,3}|b|abb)";
    for (Selection selection : Selection.values()) {
      Spanner selected = Spanner.compile(runs).select(selection);
      Spanner byOption = Spanner.compile("(*" + selection + ")" + runs);
      assertEquals(all(byOption.index("aaabb")), all(selected.index("aaabb")));
      assertFails(Kind.INVALID_ARGUMENT, () -> x.union(selected));
    }
    assertEquals("{x=0-2}", all(x.select(Selection.MAXIMAL).index("aab")));
  }

  @Test
  void dictionariesTakeAnyWord() {
    assertEquals(
        "{w=0-3}{w=1-3}{w=2-4}",
        all(Spanner.dictionary("w", List.of("he", "she", "e\0")).index("she\0")));
    CompileOptions anyCase = CompileOptions.DEFAULT.withFlags(Flag.CASE_INSENSITIVE);
    assertEquals(
        "{w=4-6}", all(Spanner.wholeWordDictionary("w", List.of("he"), anyCase).index("she HE")));
    assertEquals("", all(Spanner.dictionary("w", List.of()).index("she")));
  }

  @Test
  void badOperandsAreNamed() {
    assertFails(Kind.MODE_MISMATCH, () -> x.union(Spanner.compile("a", Flag.BYTES)));
    assertFails(Kind.UNKNOWN_VARIABLE, () -> x.project("z"));
    assertThrows(IllegalArgumentException.class, () -> x.project("x\0z"));
    assertThrows(IllegalArgumentException.class, () -> x.followedBy("x", y, "y", 0, -1));
  }

  @Test
  void automataAreBuilt() {
    try (AutomatonBuilder builder = new AutomatonBuilder()) {
      int v = builder.addVariable("v");
      for (int state = 0; state < 4; state++) {
        assertEquals(state, builder.addState());
      }
      builder.setInitial(0).addMarker(0, 2 * v, 1).addBytes(1, 0, 255, 1);
      builder.addMarkerSet(1, new int[] {2 * v + 1}, 2).addEmpty(2, 3).setFinal(3);
      assertEquals("{v=0-3}", all(builder.build().index("aéc")));

      builder.setFinal(1);
      assertFails(Kind.NOT_SEQUENTIAL, builder::build);
      assertEquals("{v=0-3}", all(builder.buildSequential(CompileOptions.DEFAULT).index("abc")));
      assertTrue(
          assertFails(Kind.STATE_OUT_OF_RANGE, () -> builder.setFinal(9))
              .getMessage()
              .contains("no state 9"));
      assertThrows(IndexOutOfBoundsException.class, () -> builder.addBytes(0, 0, 256, 0));
    }
  }
}
