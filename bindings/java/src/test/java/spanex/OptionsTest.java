package spanex;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static spanex.Checks.assertFails;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import spanex.SpanexException.Kind;

class OptionsTest {
  private static final String LONG = "a".repeat(200_000);
  private final Spanner run = Spanner.compile("a+");

  @Test
  void limitsReachTheLibrary() {
    CompileOptions options = CompileOptions.DEFAULT;
    assertFails(Kind.PATTERN_LIMIT, () -> Spanner.compile("abc", options.withPatternLimit(2)));
    assertFails(Kind.NESTING_LIMIT, () -> Spanner.compile("(((a)))", options.withNestingLimit(2)));
    assertFails(
        Kind.VARIABLE_LIMIT, () -> Spanner.compile("(?<x>)(?<y>)", options.withVariableLimit(1)));
    assertFails(Kind.SIZE_LIMIT, () -> Spanner.compile("(ab){99}", options.withSizeLimit(50)));
    assertFails(
        Kind.MEMORY_LIMIT, () -> run.index(LONG, IndexOptions.DEFAULT.withMemoryLimit(1000)));
    assertThrows(IllegalArgumentException.class, () -> options.withSizeLimit(-1));
  }

  @Test
  void theAlgorithmChoosesTheForm() {
    assertEquals(IndexStats.Form.GRAPH, run.index("aa").stats().form());
    IndexStats stats =
        run.index("aa", IndexOptions.DEFAULT.withAlgorithm(Algorithm.MATRIX)).stats();
    assertEquals(IndexStats.Form.MATRIX, stats.form());
    assertTrue(stats.bytes() > stats.levels() && stats.levels() >= 3 && stats.width() > 0);
  }

  @Test
  void aListenerCancelsAndMayThrow() {
    assertFails(
        Kind.CANCELLED,
        () -> run.index(LONG, IndexOptions.DEFAULT.withProgress((done, total) -> false)));
    RuntimeException own = new RuntimeException();
    IndexOptions throwing =
        IndexOptions.DEFAULT.withProgress(
            (done, total) -> {
              throw own;
            });
    assertSame(own, assertThrows(RuntimeException.class, () -> run.index(LONG, throwing)));
    assertEquals(200_000L * 200_001 / 2, run.index(LONG).count());
  }

  @Test
  void aListenerMayMakeAWatchedCall() {
    IndexOptions stop = IndexOptions.DEFAULT.withProgress((done, total) -> false);
    int[] polls = {0};
    ProgressListener nesting =
        (done, total) -> {
          assertFails(Kind.CANCELLED, () -> run.index(LONG, stop));
          return ++polls[0] > 0;
        };
    run.index(LONG, IndexOptions.DEFAULT.withProgress(nesting)).close();
    assertTrue(polls[0] > 1);
  }

  @Test
  void aCountPastALongIsRefused() {
    // 130,003 choose 4 lies between 2^63 and 2^64.
    Index index = Spanner.compile("(?<x>a*)a*(?<y>a*)").index("a".repeat(130_000));
    assertTrue(assertFails(Kind.COUNT_OVERFLOW, index::count).getMessage().contains("long"));
  }

  @Test
  void theKindsAndTheVersionAreTheHeaders() throws Exception {
    String header = Files.readString(Path.of("../../include/spanex.h"));
    assertTrue(header.contains("#define SPANEX_VERSION \"" + Spanner.version() + "\""));
    assertTrue(
        Files.readString(Path.of("pom.xml")).contains("<version>" + Spanner.version() + "<"));
    var statuses =
        Pattern.compile("#define SPANEX_ERROR_(\\w+) (-\\d+)").matcher(header).results().toList();
    assertEquals(Kind.values().length + 1, statuses.size());
    for (var status : statuses) {
      String expected = status.group(1).replaceAll("NULL_ARGUMENT|PANIC", "INTERNAL");
      assertEquals(expected, Kind.of(Integer.parseInt(status.group(2))).name());
    }
  }
}
