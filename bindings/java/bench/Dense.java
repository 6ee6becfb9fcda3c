import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import spanex.Index;
import spanex.Mapping;
import spanex.Spanner;

/**
 * {@code Dense C-PROGRAM PATTERN FILE} times the binding against the C program, on the same work.
 */
public class Dense {
  /** As many rounds as the C program runs. */
  private static final int ROUNDS = 100;

  /** The programs take turns, so that a busy moment does not fall on one alone. */
  private static final int TURNS = 3;

  /** The number of mappings and their checksum, as the C program prints them. */
  private static String round(String pattern, Function<Spanner, Index> build) {
    try (Spanner spanner = Spanner.compile(pattern);
        Index index = build.apply(spanner)) {
      return tally(index, spanner.variables().size());
    }
  }

  private static String tally(Index index, int variables) {
    long mappings = 0;
    long checksum = 0;
    for (Mapping m : index) {
      for (int v = 0; v < variables; v++) {
        checksum = (checksum * 31 + m.start(v)) * 31 + m.end(v);
      }
      mappings++;
    }
    return mappings + " " + Long.toUnsignedString(checksum);
  }

  private static double time(String pattern, Function<Spanner, Index> build, String expected) {
    double best = Double.MAX_VALUE;
    for (int i = 0; i < ROUNDS; i++) {
      long start = System.nanoTime();
      String found = round(pattern, build);
      best = Math.min(best, (System.nanoTime() - start) / 1e9);
      if (!found.equals(expected)) {
        throw new AssertionError("Java found " + found + ", but C found " + expected);
      }
    }
    return best;
  }

  public static void main(String[] args) throws IOException {
    String text = Files.readString(Path.of(args[2]));
    byte[] bytes = Files.readAllBytes(Path.of(args[2]));
    ByteBuffer direct = ByteBuffer.allocateDirect(bytes.length).put(bytes).flip();
    Map<String, Double> best = new LinkedHashMap<>();
    String[] c = null;
    for (int turn = 0; turn < TURNS; turn++) {
      Process program =
          new ProcessBuilder(args).redirectError(ProcessBuilder.Redirect.INHERIT).start();
      c = program.inputReader().readLine().split(" ");
      String expected = c[0] + " " + c[1];
      best.merge("C", Double.parseDouble(c[2]), Math::min);
      best.merge("Java, String", time(args[1], s -> s.index(text), expected), Math::min);
      best.merge("Java, byte[]", time(args[1], s -> s.index(bytes), expected), Math::min);
      best.merge("Java, direct", time(args[1], s -> s.index(direct), expected), Math::min);
    }
    System.out.printf(
        "%s mappings of %s: compile, index and read, best of %d%n", c[0], args[1], TURNS * ROUNDS);
    best.forEach(
        (name, s) ->
            System.out.printf("%-15s %7.2f ms  %.2f times C%n", name, 1e3 * s, s / best.get("C")));
  }
}
