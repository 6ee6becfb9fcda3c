package spanex;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The shared cases, at every cut and on both algorithms. */
class StreamCasesTest {
  private static Stream<Arguments> onBothAlgorithms(Stream<SharedCase> cases) {
    return cases.flatMap(c -> Arrays.stream(Algorithm.values()).map(a -> Arguments.of(c, a)));
  }

  static Stream<Arguments> cases() throws IOException {
    return onBothAlgorithms(SharedCase.all().stream());
  }

  static Stream<Arguments> textCases() throws IOException {
    return onBothAlgorithms(SharedCase.all().stream().filter(SharedCase::isText));
  }

  private static List<Span> spans(Match m) {
    return IntStream.range(0, m.variables().size())
        .mapToObj(v -> m.start(v) < 0 ? null : new Span((int) m.start(v), (int) m.end(v)))
        .toList();
  }

  private static List<List<Span>> spans(Iterator<Match> matches) {
    List<List<Span>> rows = new ArrayList<>();
    matches.forEachRemaining(m -> rows.add(spans(m)));
    return rows;
  }

  /** The sizes of the reads for each single cut, and for all cuts at once. */
  private static List<IntUnaryOperator> cuts(int length) {
    List<IntUnaryOperator> cuts = new ArrayList<>(List.of(at -> 1));
    IntStream.rangeClosed(0, length).forEach(cut -> cuts.add(at -> at < cut ? cut - at : length));
    return cuts;
  }

  @ParameterizedTest
  @MethodSource("cases")
  void aStreamPasses(SharedCase c, Algorithm algorithm) {
    byte[] document = c.document();
    try (Spanner spanner = c.compile();
        SpannerStream stream = spanner.stream(IndexOptions.DEFAULT.withAlgorithm(algorithm))) {
      for (int cut = 0; cut <= document.length; cut++) {
        for (boolean flushes : new boolean[] {false, true}) {
          stream.reset();
          stream.write(ByteBuffer.wrap(document, 0, cut));
          if (flushes) {
            stream.flush();
          }
          List<List<Span>> found = spans(stream);
          stream.write(Arrays.copyOfRange(document, cut, document.length));
          stream.finish();
          while (stream.hasNext()) {
            long from = stream.neededFrom();
            List<Span> row = spans(stream.next());
            assertTrue(row.stream().allMatch(span -> span == null || span.start() >= from));
            found.add(row);
          }
          assertEquals(c.mappings(), found, "cut at " + cut);
        }
        stream.reset();
        stream.write(ByteBuffer.wrap(document, 0, cut));
        stream.flush();
        long early = stream.count();
        stream.write(ByteBuffer.wrap(document, cut, document.length - cut));
        stream.finish();
        assertEquals(c.mappings().size(), early + stream.count(), "cut at " + cut);
      }
      stream.load(document);
      assertEquals(c.mappings(), spans(stream));
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  void manyDocumentsPass(SharedCase c, Algorithm algorithm) {
    int length = c.document().length;
    ByteBuffer twice = ByteBuffer.allocate(1 + 2 * length).put((byte) 'a');
    twice.put(c.document()).put(c.document()).flip();
    int[] offsets = {1, 1 + length, 1 + 2 * length};
    int count = c.mappings().size();
    try (Spanner spanner = c.compile();
        SpannerStream stream = spanner.stream(IndexOptions.DEFAULT.withAlgorithm(algorithm))) {
      assertArrayEquals(new long[] {count, count}, stream.countMany(twice, offsets));
      assertArrayEquals(new boolean[] {count > 0, count > 0}, stream.matchMany(twice, offsets));
      stream.loadMany(twice, offsets);
      for (int i = 0; i < 2 * count; i++) {
        Match m = stream.next();
        assertEquals(i / count, m.document());
        assertEquals(c.mappings().get(i % count), spans(m));
      }
      assertFalse(stream.hasNext());
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  void anInputStreamPasses(SharedCase c, Algorithm algorithm) {
    IndexOptions options = IndexOptions.DEFAULT.withAlgorithm(algorithm);
    try (Spanner spanner = c.compile()) {
      for (IntUnaryOperator sizes : cuts(c.document().length)) {
        List<Match> found =
            spanner.matches(Sources.bytes(c.document(), sizes), options).stream().toList();
        assertEquals(c.mappings(), spans(found.iterator()));
        for (Match m : found) {
          for (int v = 0; v < c.variables().size(); v++) {
            Span span = spans(m).get(v);
            byte[] bytes =
                span == null ? null : Arrays.copyOfRange(c.document(), span.start(), span.end());
            assertArrayEquals(bytes, m.bytes(v).orElse(null));
            assertEquals(span == null ? null : new String(bytes, UTF_8), m.text(v).orElse(null));
          }
        }
      }
    }
  }

  @ParameterizedTest
  @MethodSource("textCases")
  void aReaderPasses(SharedCase c, Algorithm algorithm) {
    IndexOptions options = IndexOptions.DEFAULT.withAlgorithm(algorithm);
    String text = c.before(c.document().length);
    try (Spanner spanner = c.compile()) {
      for (IntUnaryOperator sizes : cuts(text.length())) {
        Matches matches = spanner.matches(Sources.chars(text, sizes), options);
        for (List<Span> row : c.mappings()) {
          Match m = matches.next();
          for (int v = 0; v < row.size(); v++) {
            Span bytes = row.get(v);
            int start = bytes == null ? -1 : c.before(bytes.start()).length();
            int end = bytes == null ? -1 : c.before(bytes.end()).length();
            assertEquals(start, m.start(v));
            assertEquals(end, m.end(v));
            assertEquals(bytes == null ? null : text.substring(start, end), m.text(v).orElse(null));
          }
        }
        assertFalse(matches.hasNext());
      }
    }
  }
}
