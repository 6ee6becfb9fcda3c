package spanex.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static spanex.spark.Queries.assertFails;
import static spanex.spark.Queries.line;
import static spanex.spark.Queries.lines;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import scala.Function1;
import scala.collection.Iterator;
import scala.reflect.ClassTag;
import spanex.Index;
import spanex.Mapping;
import spanex.SharedCase;
import spanex.Span;
import spanex.Spanner;

/** On a cluster of two executor processes, on the loopback interface. */
@Timeout(300)
class SparkTest {
  private static SparkSession spark;

  @BeforeAll
  static void start() throws IOException {
    // The executors' launcher wants this folder, though all that they load is on our class path.
    Files.createDirectories(Path.of(System.getenv("SPARK_HOME"), "jars"));
    spark =
        SparkSession.builder()
            .master("local-cluster[2,1,1024]")
            .config("spark.sql.extensions", SpanexExtensions.class.getName())
            .config("spark.executor.extraClassPath", System.getProperty("java.class.path"))
            .config("spark.executor.extraJavaOptions", "-XX:TieredStopAtLevel=1")
            .config("spark.scheduler.minRegisteredResourcesRatio", 1)
            .config("spark.scheduler.maxRegisteredResourcesWaitingTime", "120s")
            .config("spark.cores.max", 2)
            .config("spark.task.maxFailures", 1)
            .config("spark.sql.shuffle.partitions", 2)
            .config(
                "spark.sql.warehouse.dir", Path.of("target/warehouse").toAbsolutePath().toString())
            .config("spark.ui.enabled", false)
            .getOrCreate();
  }

  @AfterAll
  static void stop() {
    spark.stop();
  }

  private static JavaSparkContext context() {
    return JavaSparkContext.fromSparkContext(spark.sparkContext());
  }

  private static void addRows(List<String> rows, SharedCase c, boolean asText) {
    for (int m = 0; m < c.mappings().size(); m++) {
      int before = rows.size();
      for (int v = 0; v < c.variables().size(); v++) {
        Span span = c.mappings().get(m).get(v);
        if (span != null) {
          byte[] bytes = Arrays.copyOfRange(c.document(), span.start(), span.end());
          String text = new String(bytes, UTF_8);
          long start = asText ? c.before(span.start()).codePoints().count() : span.start();
          long length = asText ? text.codePoints().count() : bytes.length;
          rows.add(
              line(
                  c.name(),
                  m + 1,
                  c.variables().get(v),
                  start + 1,
                  length,
                  asText ? text : bytes,
                  true));
        }
      }
      if (rows.size() == before) {
        rows.add(line(c.name(), m + 1, null, null, null, null, null));
      }
    }
  }

  private static void checkCases(List<SharedCase> cases, String patternType, String documentType) {
    assertFalse(cases.isEmpty());
    List<Row> table = new ArrayList<>();
    List<String> rows = new ArrayList<>();
    List<String> counts = new ArrayList<>();
    for (SharedCase c : cases) {
      String flags = c.flags().replace("b", "");
      table.add(
          RowFactory.create(
              c.name(), (flags.isEmpty() ? "" : "(?" + flags + ")") + c.pattern(), c.document()));
      addRows(rows, c, documentType.equals("string"));
      counts.add(line(c.name(), c.mappings().size(), !c.mappings().isEmpty()));
    }
    Dataset<Row> data =
        spark
            .createDataFrame(
                context().parallelize(table, 4),
                StructType.fromDDL("name string, p string, d binary"))
            .select(col("name"), col("p").cast(patternType), col("d").cast(documentType));
    data.createOrReplaceTempView("cases");
    String check = "substr(d, start, length) = text";
    assertEquals(
        rows,
        lines(
            spark.sql(
                "SELECT name, m.*, " + check + " FROM cases, LATERAL spanex_matches(p, d) m")));
    assertEquals(
        rows,
        lines(
            data.select(col("name"), col("d"), Spanex.matches(col("p"), col("d")))
                .selectExpr("* EXCEPT (d)", check)));
    assertEquals(
        counts,
        lines(spark.sql("SELECT name, spanex_count(p, d), spanex_is_match(p, d) FROM cases")));
    assertEquals(
        counts,
        lines(
            data.select(
                col("name"),
                Spanex.count(col("p"), col("d")),
                Spanex.isMatch(col("p"), col("d")))));
  }

  @Test
  void theSharedCasesPass() throws IOException {
    List<SharedCase> all = SharedCase.all();
    checkCases(all.stream().filter(SharedCase::isText).toList(), "string", "string");
    checkCases(all.stream().filter(c -> !c.flags().contains("b")).toList(), "string", "binary");
    checkCases(all.stream().filter(c -> c.flags().contains("b")).toList(), "binary", "binary");
  }

  @Test
  void aMillionRowsAgreeWithOneProcess() {
    String pattern = "é(?<x>\\d*777)(?<y>\\d+)\\b";
    List<String> expected = new ArrayList<>();
    try (Spanner spanner = Spanner.compile(pattern)) {
      for (int id = 0; id < 1_000_000; id++) {
        try (Index index = spanner.index("row é" + id + " ends")) {
          int number = 0;
          for (Mapping m : index) {
            number++;
            for (int v = 0; v < 2; v++) {
              expected.add(
                  line(
                      id,
                      number,
                      m.variables().get(v),
                      m.start(v) + 1,
                      m.end(v) - m.start(v),
                      m.text(v).orElseThrow()));
            }
          }
        }
      }
    }
    assertTrue(expected.size() > 1000);
    Dataset<Row> table =
        spark.range(0, 1_000_000, 1, 8).selectExpr("id", "concat('row é', id, ' ends') AS d");
    assertEquals(expected, lines(table.select(col("id"), Spanex.matches(lit(pattern), col("d")))));
  }

  private interface Task extends Function1<Iterator<Integer>, Iterator<long[]>>, Serializable {}

  /**
   * Needs both executors free at once. It gives each one's process and its count of compilations.
   */
  private static Map<Long, Long> compilations() {
    return onEachExecutor(() -> Patterns.COMPILATIONS.get());
  }

  private interface Count extends LongSupplier, Serializable {}

  private static Map<Long, Long> onEachExecutor(Count count) {
    Task report =
        input -> Iterator.single(new long[] {ProcessHandle.current().pid(), count.getAsLong()});
    return context()
        .parallelize(List.of(1, 2), 2)
        .rdd()
        .barrier()
        .mapPartitions(report, false, ClassTag.<long[]>apply(long[].class))
        .toJavaRDD()
        .collect()
        .stream()
        .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
  }

  @Test
  void eachExecutorCompilesOnce() {
    Map<Long, Long> expected = compilations();
    assertEquals(2, expected.size());
    assertFalse(expected.containsKey(ProcessHandle.current().pid()));
    for (int job = 0; job < 2; job++) {
      assertEquals(
          List.of("271"),
          lines(
              spark.sql(
                  "SELECT count(*) FROM range(0, 1000, 1, 16) WHERE spanex_is_match('(?:7)',"
                      + " string(id))")));
    }
    expected.replaceAll((process, count) -> count + 1);
    assertEquals(expected, compilations());
  }

  @Test
  void fiveBillionMappingsStream() {
    String call = "SELECT length FROM spanex_matches('a+', repeat('a', 100000)";
    assertEquals(List.of("1", "2", "3"), lines(spark.sql(call + ") LIMIT 3")));
    assertEquals(List.of("1", "2"), lines(spark.sql(call + ", 2)")));
    assertEquals(
        List.of("1|match|1|1|a"),
        lines(spark.range(1).select(Spanex.matches(lit("a"), lit("aa"), 1))));
  }

  @Test
  void aLimitStopsTheSearchOfALargeDocument() {
    // No limit this low holds the mappings of the long run at the end.
    String call = "spanex_matches('a+', repeat('é a ', 50000) || repeat('a', 4000000)";
    spark.conf().set(Search.MEMORY_LIMIT, "2m");
    try {
      assertEquals(List.of("3", "7"), lines(spark.sql("SELECT start FROM " + call + ") LIMIT 2")));
      assertEquals(List.of("3", "7"), lines(spark.sql("SELECT start FROM " + call + ", 2)")));
      assertFails(Search.MEMORY_LIMIT, "SELECT max(start) FROM " + call + ")");
    } finally {
      spark.conf().unset(Search.MEMORY_LIMIT);
    }
  }

  private static long streamsMade() {
    return onEachExecutor(() -> StreamPool.MADE.get()).values().stream().mapToLong(n -> n).sum();
  }

  @Test
  void theRowsOfATaskShareAStream() {
    long before = streamsMade();
    assertEquals(
        List.of("300"),
        lines(
            spark.sql(
                "SELECT count(*) FROM range(0, 1000, 1, 4), LATERAL spanex_matches('7',"
                    + " string(id))")));
    assertEquals(before + 4, streamsMade());
  }

  @Test
  void generatorsWithOnePatternNest() {
    assertEquals(
        List.of("1|1|1", "2|1|1", "2|2|3", "2|3|1", "3|1|1"),
        lines(
            spark.sql(
                "SELECT a.mapping, b.mapping, spanex_count('x+', b.text) FROM range(0, 1, 1, 1),"
                    + " LATERAL spanex_matches('x+', repeat('x', 2 + id)) a,"
                    + " LATERAL spanex_matches('x+', a.text) b")));
  }

  @Test
  void theDriverLeavesNoStreamOpen() {
    long before = StreamPool.MADE.get();
    assertEquals(
        List.of("3", "0"),
        lines(spark.sql("SELECT spanex_count('a+', d) FROM VALUES 'aa', 'b' AS t(d)")));
    assertTrue(StreamPool.MADE.get() > before);
    assertEquals(0, StreamPool.OPEN.get());
  }

  @Test
  void aCancelledJobFreesItsExecutors() throws InterruptedException {
    for (String work :
        List.of(
            "'a+', repeat('a', 900000 + id)",
            "'^(?:(?:a.){20011})*(?:a.|.aa){20000}b', repeat('a', 4000000 + id) || 'b'")) {
      CompletableFuture<?> job =
          CompletableFuture.runAsync(
              () ->
                  spark
                      .sql(
                          "SELECT max(m.length) FROM range(0, 2, 1, 2), LATERAL spanex_matches("
                              + work
                              + ") m")
                      .collect());
      while (Arrays.stream(spark.sparkContext().statusTracker().getExecutorInfos())
              .mapToInt(e -> e.numRunningTasks())
              .sum()
          < 2) {
        assertFalse(job.isDone());
        Thread.sleep(50);
      }
      // Long enough, as a rule, for the tasks to be inside the function.
      while (!job.isDone()) {
        Thread.sleep(1500);
        spark.sparkContext().cancelAllJobs();
      }
      assertTrue(assertThrows(Exception.class, job::join).getMessage().contains("cancel"));
      noStreamIsLeftOpen();
    }
  }

  /** However a query ended. */
  @AfterEach
  void noStreamIsLeftOpen() {
    assertEquals(
        List.of(0L, 0L), List.copyOf(onEachExecutor(() -> StreamPool.OPEN.get()).values()));
  }

  @Test
  void equalCallsAreOneExpression() {
    String call = "spanex_count('1', string(id))";
    assertEquals(
        List.of("0|81", "1|18", "2|1"),
        lines(
            spark.sql(
                "SELECT " + call + ", count(*) FROM range(100) GROUP BY " + call + " ORDER BY 1")));
  }

  @Test
  void manyPatternsTakeTurnsInTheCache() {
    assertEquals(
        List.of("600"),
        lines(
            spark.sql(
                "SELECT sum(spanex_count('a{1,' || (1 + id % 100) || '}', 'a') + spanex_count('b',"
                    + " 'b')) FROM range(0, 300, 1, 2)")));
  }

  @Test
  void nullGivesNothing() {
    assertEquals(
        List.of("null|null"),
        lines(spark.sql("SELECT spanex_count(NULL, 'a'), spanex_is_match('a', NULL)")));
    for (String arguments : List.of("X'61', NULL", "NULL, 'a'", "'a', NULL", "'a', 'a', NULL")) {
      assertEquals(List.of(), lines(spark.sql("SELECT * FROM spanex_matches(" + arguments + ")")));
    }
  }

  @Test
  void errorsNameTheirCause() {
    assertFails("backreference", "SELECT spanex_count(r'(a)\\1', 'a')");
    assertFails("backreference", "SELECT * FROM spanex_matches(r'(a)\\1', 'a')");
    assertFails("not UTF-8", "SELECT spanex_count(X'FF', X'FF')");
    assertFails(
        "halt", "SELECT raise_error('halt' || text) FROM spanex_matches('a+', repeat('a', 9999))");
    assertFails("not negative", "SELECT * FROM spanex_matches('a', 'a', 1 - 2)");
    spark.conf().set(Search.MEMORY_LIMIT, "100k");
    try {
      assertFails(Search.MEMORY_LIMIT, "SELECT spanex_count('a', repeat('a', 500000))");
    } finally {
      spark.conf().unset(Search.MEMORY_LIMIT);
    }
  }
}
