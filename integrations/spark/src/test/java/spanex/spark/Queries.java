package spanex.spark;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** What a query gives, as text. */
final class Queries {
  private Queries() {}

  static String line(Object... values) {
    return Arrays.stream(values)
        .map(v -> v instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : String.valueOf(v))
        .collect(Collectors.joining("|"));
  }

  static List<String> lines(Dataset<Row> rows) {
    return rows.collectAsList().stream()
        .map(row -> line(IntStream.range(0, row.size()).mapToObj(row::get).toArray()))
        .toList();
  }

  /** The words may be in any of the failure's causes. */
  static void assertFails(String words, String sql) {
    StringBuilder messages = new StringBuilder();
    for (Throwable t =
            assertThrows(Exception.class, () -> SparkSession.active().sql(sql).collect());
        t != null;
        t = t.getCause()) {
      messages.append(t.getMessage());
    }
    assertTrue(messages.indexOf(words) >= 0, messages::toString);
  }
}
