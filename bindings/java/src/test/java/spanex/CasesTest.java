package spanex;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CasesTest {
  private static List<List<Span>> spans(Stream<Mapping> mappings) {
    return mappings
        .map(m -> m.variables().stream().map(name -> m.span(name).orElse(null)).toList())
        .toList();
  }

  private static List<Span> inUtf16(SharedCase c, List<Span> row) {
    return row.stream()
        .map(
            s ->
                s == null
                    ? null
                    : new Span(c.before(s.start()).length(), c.before(s.end()).length()))
        .toList();
  }

  @ParameterizedTest
  @MethodSource("spanex.SharedCase#all")
  void passes(SharedCase c) {
    try (Spanner spanner = c.compile()) {
      assertEquals(c.variables(), spanner.variables());
      assertEquals(!c.mappings().isEmpty(), spanner.isMatch(c.document()));
      for (Algorithm algorithm : Algorithm.values()) {
        check(c, spanner, IndexOptions.DEFAULT.withAlgorithm(algorithm));
      }
    }
  }

  private static void check(SharedCase c, Spanner spanner, IndexOptions options) {
    int count = c.mappings().size();
    ByteBuffer direct = ByteBuffer.allocateDirect(c.document().length).put(c.document()).flip();
    try (Index index = spanner.index(c.document(), options);
        Index inPlace = spanner.index(direct, options);
        Cursor cursor = inPlace.cursor()) {
      assertEquals(c.mappings(), spans(index.stream()));
      assertEquals(count, index.count());
      assertEquals(count > 0, cursor.seek(count / 2));
      assertEquals(c.mappings().subList(count / 2, count), spans(cursor.stream()));
    }
    if (c.isText()) {
      try (Index index = spanner.index(c.before(c.document().length), options)) {
        assertEquals(
            c.mappings().stream().map(row -> inUtf16(c, row)).toList(), spans(index.stream()));
      }
    }
  }
}
