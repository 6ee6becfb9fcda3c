package spanex;

import static java.util.stream.Collectors.joining;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Iterator;
import org.junit.jupiter.api.function.Executable;

final class Checks {
  private Checks() {}

  static String all(Index index) {
    try (index) {
      return index.stream().map(Mapping::toString).collect(joining());
    }
  }

  /** The mappings that are left, or in a stream those that are ready. */
  static String all(Iterator<Match> matches) {
    StringBuilder text = new StringBuilder();
    matches.forEachRemaining(text::append);
    return text.toString();
  }

  static void assertClosed(Executable... calls) {
    for (Executable call : calls) {
      assertTrue(assertThrows(IllegalStateException.class, call).getMessage().contains("closed"));
    }
  }

  static SpanexException assertFails(SpanexException.Kind kind, Executable call) {
    SpanexException failure = assertThrows(SpanexException.class, call);
    assertEquals(kind, failure.kind(), failure.getMessage());
    return failure;
  }
}
