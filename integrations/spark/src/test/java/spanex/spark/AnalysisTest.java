package spanex.spark;

import static org.apache.spark.sql.types.DataTypes.StringType;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static scala.jdk.javaapi.CollectionConverters.asJava;
import static scala.jdk.javaapi.CollectionConverters.asScala;
import static spanex.spark.Queries.assertFails;
import static spanex.spark.Queries.lines;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** How Spark resolves, checks and describes calls, which one process is enough to show. */
@Timeout(300)
class AnalysisTest {
  private static SparkSession spark;

  @BeforeAll
  static void start(@TempDir Path warehouse) {
    spark =
        SparkSession.builder()
            .master("local[1]")
            .config("spark.sql.extensions", SpanexExtensions.class.getName())
            .config("spark.sql.warehouse.dir", warehouse.toString())
            .config("spark.ui.enabled", false)
            .getOrCreate();
    spark.sql("CREATE TEMP VIEW notes AS SELECT * FROM VALUES (1, 'aA'), (2, 'b') AS t(id, body)");
    spark.sql("CREATE TEMP VIEW caseless AS SELECT body COLLATE UTF8_LCASE AS body FROM notes");
  }

  @AfterAll
  static void stop() {
    spark.stop();
  }

  private static void assertGives(String sql, String... rows) {
    assertEquals(List.of(rows), lines(spark.sql(sql)), sql);
  }

  /** The query is refused before it runs. */
  private static void assertRefused(String condition, String words, String sql) {
    AnalysisException refusal = assertThrows(AnalysisException.class, () -> spark.sql(sql), sql);
    assertEquals(condition, refusal.getCondition(), refusal::getMessage);
    assertTrue(refusal.getMessage().contains(words), refusal::getMessage);
  }

  @Test
  void aPermanentViewMayCallEachFunction() {
    spark.sql(
        "CREATE VIEW calls AS SELECT spanex_count('a+', 'aa') n, spanex_is_match('b', text) b,"
            + " start, spanex_matches('c', 'c') AS (m, v, s, l, t) FROM spanex_matches('b', 'ab')");
    String expected = "3|true|2|1|match|1|1|c";
    assertGives("SELECT * FROM calls", expected);
    assertEquals(List.of(expected), lines(spark.newSession().table("calls")));
  }

  @Test
  void theMemoryLimitHoldsInsideViews() {
    String query = " AS SELECT spanex_count('a', repeat('a', 500000)) AS n";
    spark.sql("CREATE TEMP VIEW brief" + query);
    spark.conf().set(Search.MEMORY_LIMIT, "100k");
    try {
      assertFails(Search.MEMORY_LIMIT, "SELECT * FROM brief");
      spark.sql("CREATE VIEW lasting" + query);
      assertFails(Search.MEMORY_LIMIT, "SELECT * FROM lasting");
    } finally {
      spark.conf().unset(Search.MEMORY_LIMIT);
    }
    assertGives("SELECT * FROM lasting", "500000");
  }

  @Test
  void aMemoryLimitThatIsNoSizeIsNamed() {
    spark.conf().set(Search.MEMORY_LIMIT, "plenty");
    try {
      assertFails(Search.MEMORY_LIMIT + " is 'plenty'", "SELECT spanex_count('a', 'a')");
    } finally {
      spark.conf().unset(Search.MEMORY_LIMIT);
    }
  }

  @Test
  void argumentsMayBeNamed() {
    assertGives(
        "SELECT spanex_count(document => 'aa', pattern => 'a+'),"
            + " spanex_is_match('a', document => 'b')",
        "3|false");
    assertGives(
        "SELECT start FROM spanex_matches(limit => 2, document => 'baaa', pattern => 'a')",
        "2",
        "3");
    assertGives("SELECT id, text FROM notes, LATERAL spanex_matches('b', document => body)", "2|b");
    assertGives("SELECT spanex_matches('a', 'aa', limit => 1)", "1|match|1|1|a");
  }

  @Test
  void wrongArgumentsAreAnalysisErrors() {
    String type = "DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE";
    for (String call :
        List.of("spanex_count", "spanex_is_match", "spanex_matches", "* FROM spanex_matches")) {
      String select = "SELECT " + call;
      assertRefused("REQUIRED_PARAMETER_NOT_FOUND", "`document`", select + "('a')");
      assertRefused("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", "is 4", select + "('a', 'a', 1, 1)");
      assertRefused("UNRECOGNIZED_PARAMETER_NAME", "`text`", select + "('a', text => 'a')");
      assertRefused(type, "first parameter", select + "(1, 'a')");
      assertRefused(type, "\"INT\"", select + "('a', 1)");
      assertRefused(type, "bytes mode", select + "(X'61', 'a')");
    }
    assertRefused(type, "third parameter", "SELECT * FROM spanex_matches('a', 'a', 1.5)");
    assertRefused(
        "DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE",
        "limit",
        "SELECT * FROM spanex_matches('a', 'a', -1)");
  }

  @Test
  void lowerCaseCollationIgnoresCaseAsRlikeDoes() {
    assertGives(
        "SELECT spanex_count('a', body), spanex_is_match('B', body), body RLIKE 'B',"
            + " spanex_count('(?-i)a', body) FROM caseless",
        "2|false|false|1",
        "0|true|true|0");
    assertGives(
        "SELECT spanex_count('é', 'É'), spanex_count('é' COLLATE UTF8_LCASE, 'É'),"
            + " spanex_count('é' COLLATE UTF8_LCASE, X'C389')",
        "0|1|1");
    assertGives(
        "SELECT text, text = 'a', substr(body, start, length) = text"
            + " FROM caseless, LATERAL spanex_matches('a', body)",
        "a|true|true",
        "A|true|true");
  }

  @Test
  void anExplicitCollationWins() {
    assertGives(
        "SELECT spanex_count('a' COLLATE UTF8_BINARY, body),"
            + " spanex_count('a', body COLLATE UTF8_BINARY) FROM caseless",
        "1|1",
        "0|0");
  }

  @Test
  void anyKindOfStringHasACollation() {
    assertGives(
        "SELECT spanex_count(NULL, NULL), spanex_count(CAST('a' AS CHAR(1)), CAST('aA' AS"
            + " VARCHAR(5))), spanex_count('a', (SELECT body FROM caseless WHERE length(body) = 2"
            + " LIMIT 1)), spanex_count((SELECT 'a' COLLATE UTF8_LCASE LIMIT 1), 'aA' COLLATE"
            + " UTF8_BINARY)",
        "null|1|2|1");
  }

  @Test
  void otherCollationsAreRefused() {
    for (String collation : List.of("UNICODE", "UNICODE_CI_AI", "de_CI")) {
      String text = "'a' COLLATE " + collation;
      for (String arguments : List.of("'a', " + text, text + ", 'a'", text + ", X'61'")) {
        assertRefused(
            "UNSUPPORTED_COLLATION.FOR_FUNCTION",
            collation,
            "SELECT spanex_count(" + arguments + ")");
      }
    }
    assertRefused(
        "COLLATION_MISMATCH.EXPLICIT",
        "UTF8_LCASE",
        "SELECT spanex_count('a' COLLATE UTF8_BINARY, 'a' COLLATE UTF8_LCASE)");
    assertRefused(
        "INDETERMINATE_COLLATION_IN_EXPRESSION",
        "spanex_count",
        "SELECT spanex_count(n.body, c.body) FROM notes n, caseless c");
  }

  @Test
  void describeGivesTheUsageAndATrueExample() {
    for (String name : List.of("spanex_matches", "spanex_count", "spanex_is_match")) {
      String page = String.join("\n", lines(spark.sql("DESCRIBE FUNCTION EXTENDED " + name)));
      assertTrue(page.contains("Usage: " + name + "(pattern, document"), page);
      Matcher example = Pattern.compile("(?s)> (SELECT .*);\n(.*)").matcher(page);
      assertTrue(example.find(), page);
      assertGives(example.group(1), example.group(2).strip().replace('\t', '|').split("\n +"));
    }
  }

  @Test
  void plansShowTheNamesOfTheFunctions() {
    Dataset<Row> query =
        spark.sql(
            "SELECT spanex_count('a', text), spanex_is_match('a', text)"
                + " FROM range(2), LATERAL spanex_matches('1', string(id))");
    for (Object plan :
        List.of(query.queryExecution().analyzed(), query.queryExecution().executedPlan())) {
      for (String name : List.of("spanex_matches(", "spanex_count(", "spanex_is_match(")) {
        assertTrue(plan.toString().contains(name), plan::toString);
      }
      assertFalse(plan.toString().contains("UserDefined"), plan::toString);
    }
    Expression call =
        SqlFunction.MATCHES.apply(
            asScala(
                    List.<Expression>of(
                        Literal.create("a", StringType), Literal.create("b", StringType)))
                .toList());
    assertEquals(
        call.toString(),
        call.makeCopy(asJava(call.productIterator().toList()).toArray()).toString());
    // Listeners that record lineage ask for this form.
    assertTrue(query.queryExecution().optimizedPlan().toJSON().contains("MatchesCall"));
  }

  @Test
  void aColumnIsNamedAfterItsCall() {
    assertEquals(
        List.of("spanex_count(a, body)", "spanex_is_match(a, body)"),
        List.of(
            spark
                .sql("SELECT spanex_count('a', body), spanex_is_match('a', body) FROM notes")
                .columns()));
  }

  @Test
  void aLeftJoinNeedsOnTrueToKeepRowsWithNoMatch() {
    String join = "SELECT id, m.text FROM notes LEFT JOIN LATERAL spanex_matches('b', body) AS m";
    assertGives(join + " ON true ORDER BY id", "1|null", "2|b");
    // Spark's own fault, of which the docs warn: it does the same with explode.
    assertGives(join + " ORDER BY id", "2|b");
    assertGives("SELECT id FROM notes LEFT JOIN LATERAL explode(array_repeat(1, id - 1))", "2");
  }
}
