package spanex;

import static java.util.stream.Collectors.joining;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import org.junit.jupiter.api.function.Executable;

final class Checks {
  private Checks() {}

  static String all(Index index) {
    try (index) {
      return index.stream().map(Mapping::toString).collect(joining());
    }
  }

  static SpanexException assertFails(SpanexException.Kind kind, Executable call) {
    SpanexException failure = assertThrows(SpanexException.class, call);
    assertEquals(kind, failure.kind(), failure.getMessage());
    return failure;
  }
}
