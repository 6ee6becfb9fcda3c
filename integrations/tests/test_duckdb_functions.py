"""The functions on columns: NULLs, limits, errors, threads and interrupts."""

import re
import resource
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
from duckdb_host import DatabaseTest, connect, make_log_table

CALLS = ["SELECT spanex_count", "SELECT spanex_is_match", "FROM spanex_matches"]


class Arguments(DatabaseTest):
    def test_the_columns_are_those_of_the_other_hosts(self) -> None:
        for kind in ["VARCHAR", "BLOB"]:
            columns = self.rows(f"DESCRIBE FROM spanex_matches('a', 'a'::{kind})")
            self.assertEqual(
                ", ".join(f"{name} {kind}" for name, kind, *_ in columns),
                f"mapping BIGINT, variable VARCHAR, start BIGINT, length BIGINT, text {kind}",
            )

    def test_a_constant_null_gives_nothing(self) -> None:
        for arguments in ["NULL, 'a'", "'a', NULL", "NULL, NULL"]:
            self.assertEqual(
                [self.rows(f"{call}({arguments})") for call in CALLS], [[(None,)], [(None,)], []]
            )
        self.assertEqual(self.rows("FROM spanex_matches('a', 'a', NULL)"), [])

    def test_every_argument_may_be_a_column_with_nulls(self) -> None:
        """The columns also have the names of the macro's parameters and results."""
        self.rows("CREATE TABLE t (id INT, pattern TEXT, text TEXT, start INT)")
        self.rows(
            "INSERT INTO t VALUES (1, NULL, 'a', 1), (2, 'a', 'aa', 1), (3, '(', NULL, 1),"
            "(4, 'b', 'abb', 5), (5, 'a', 'a', NULL), (6, 'c', '', 1)"
        )
        self.assertEqual(
            self.rows("SELECT id, m.start FROM t, spanex_matches(pattern, text, start) AS m ORDER BY ALL"),
            [(2, 1), (4, 2), (4, 3)],
        )
        self.assertEqual(
            self.rows(
                "SELECT spanex_count(pattern, text), spanex_is_match(pattern, text),"
                "len(spanex_match_list(pattern, text, start)) FROM t ORDER BY id"
            ),
            [(None,) * 3, (2, True, 1), (None,) * 3, (2, True, 2), (1, True, None), (0, False, 0)],
        )

    def test_the_limit_counts_mappings(self) -> None:
        query = r"SELECT mapping, text FROM spanex_matches('(?<x>\w)-(?<y>\w)', 'a-b c-d e-f', ?)"
        self.assertEqual(self.rows(query, 2), [(1, "a"), (1, "b"), (2, "c"), (2, "d")])
        self.assertEqual(self.rows(query, 0), [])
        self.assert_refused("not negative", query, -1)

    def test_a_growing_list_keeps_its_nulls_and_long_texts(self) -> None:
        """Each document's last mapping sets nothing, so there are NULLs before and after the vector grows."""
        word, sizes = "é" * 7, [0, 3000, 1, 9000, 0]
        expected: list[tuple[object, ...]] = []
        for size in sizes:
            expected += [(n + 1, word, 8 * n + 1, 7, word) for n in range(size)]
            expected.append((size + 1, None, None, None, None))
        query = """SELECT unnest(spanex_match_list(?, repeat(?, size) || '!'), recursive := true)
            FROM unnest(?) AS sizes(size)"""
        self.assertEqual(self.rows(query, f"(?<{word}>{word})|!", f"{word} ", sizes), expected)

    def test_texts_of_every_length_equal_duckdbs_own(self) -> None:
        self.assertEqual(
            self.rows(
                "SELECT count(*), count(*) FILTER (text = substr($1, start, length)), count(DISTINCT text) "
                "FROM spanex_matches('.*', $1)",
                "é" + "a" * 19,
            ),
            [(231, 231, 40)],
        )

    def test_a_long_document_is_searched_in_chunks(self) -> None:
        self.assertEqual(
            self.rows("SELECT start, text FROM spanex_matches('b.', repeat(repeat('é', 99998) || 'bç', 3))"),
            [(99_999, "bç"), (199_999, "bç"), (299_999, "bç")],
        )

    def test_more_patterns_than_the_cache_keeps(self) -> None:
        self.assertEqual(
            self.rows(
                "SELECT spanex_count('a{' || (range % 100 + 1) || '}', repeat('a', 100)) FROM range(200)"
            ),
            [(100 - n % 100,) for n in range(200)],
        )


class Errors(DatabaseTest):
    def test_a_bad_pattern_has_the_librarys_message(self) -> None:
        for call in CALLS:
            self.assert_refused("backreference.*offset 2 of the pattern", rf"{call}('ab\1', 'a')")
            self.assert_refused("capture group", f"{call}('(?<x%s>a)', 'a')")
            self.assert_refused("UTF-8", f"{call}(?, ?)", b"\xff", b"a")
        self.assertEqual(self.rows("SELECT spanex_count('a', 'aa')"), [(2,)])

    def test_bytes_mode_needs_a_blob(self) -> None:
        for call in CALLS:
            self.assert_refused("must be a BLOB", f"{call}(?, ?)", b"A", r"\x41")

    def test_a_count_must_fit(self) -> None:
        query = "SELECT spanex_count('(?<x>a*)a*(?<y>a*)', repeat('a', ?))"
        # 130,003 choose 4 lies between 2^63 and 2^64.
        self.assert_refused("more than a BIGINT holds", query, 130_000)
        self.assert_refused(r"2\^64", query, 200_000)


class MemoryLimit(DatabaseTest):
    def test_it_belongs_to_the_database(self) -> None:
        read = "SELECT spanex_memory_limit()"
        self.assertEqual(self.rows("SELECT spanex_memory_limit(5000)"), [(5000,)])
        for wrong in ["0", "-1", "NULL"]:
            self.assert_refused("above 0", f"SELECT spanex_memory_limit({wrong})")
        self.assertEqual(self.db.cursor().execute(read).fetchall(), [(5000,)])
        self.assertEqual(self.enterContext(connect()).execute(read).fetchall(), [(1 << 30,)])

    def test_it_bounds_a_search(self) -> None:
        query = "SELECT spanex_count('a+', repeat('a', 100000))"
        self.assertEqual(self.rows(query), [(5_000_050_000,)])
        self.rows("SELECT spanex_memory_limit(100)")
        self.assert_refused(r"raise it with spanex_memory_limit\(BYTES\)", query)

    def test_it_bounds_a_list_and_the_error_names_the_way_out(self) -> None:
        self.rows("SELECT spanex_memory_limit(20000000)")
        query = "SELECT count(*) FROM spanex_matches('a+', repeat('a', 100000){})"
        self.assert_refused("memory limit of 20000000 bytes.*`limit`", query.format(""))
        self.assertEqual(self.rows(query.format(", 1000")), [(1000,)])
        # Few enough rows, but their texts have 50 MB.
        self.assert_refused("`limit`", query.format(", 10000"))

    def test_it_bounds_the_lists_of_a_vector_together(self) -> None:
        self.rows("SELECT spanex_memory_limit(1000000)")
        query = "SELECT sum(len(spanex_match_list('a', repeat('a', {}) || range))) FROM range({})"
        self.assertEqual(self.rows(query.format(1000, 10)), [(10_000,)])
        self.assert_refused("`limit`", query.format(1000, 100))
        self.assertEqual(self.rows(query.format(5, 20_000)), [(100_000,)])

    def test_past_the_systems_memory_a_query_fails_and_the_host_lives(self) -> None:
        """DuckDB then throws an exception through the extension's C."""
        self.rows("SET threads = 1; SELECT spanex_memory_limit(1::BIGINT << 40)")
        in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        usual = resource.getrlimit(resource.RLIMIT_AS)
        self.addCleanup(resource.setrlimit, resource.RLIMIT_AS, usual)
        resource.setrlimit(resource.RLIMIT_AS, (in_use + (100 << 20), usual[1]))
        with self.assertRaises(duckdb.OutOfMemoryException):
            self.rows("SELECT count(*) FROM spanex_matches('a+', repeat('a', 100000))")
        self.assertEqual(self.rows("SELECT count(*) FROM spanex_matches('a+', 'aaa')"), [(6,)])


class Threads(DatabaseTest):
    def test_threads_and_connections_agree_with_re(self) -> None:
        """The table has three row groups, which DuckDB gives to different threads."""
        self.rows("SET threads = 4")
        make_log_table(self.db, 250_000)
        lines = self.rows("SELECT id, line FROM log ORDER BY id")

        def check(pattern: str) -> None:
            search = re.compile(pattern).search
            expected = [(n, found.start(1) + 1, found[1]) for n, line in lines if (found := search(line))]
            self.assertGreater(len(expected), 200)
            listing = "SELECT id, start, text FROM log, spanex_matches(?, log.line) ORDER BY id"
            counting = "SELECT sum(spanex_count($1, line)), count_if(spanex_is_match($1, line)) FROM log"
            with self.db.cursor() as connection:
                self.assertEqual(connection.execute(listing, [pattern]).fetchall(), expected)
                self.assertEqual(connection.execute(counting, [pattern]).fetchall(), [(len(expected),) * 2])

        with ThreadPoolExecutor() as pool:
            list(pool.map(check, [r"at (?P<x>\w+@\w+)\.", r"in (?P<x>100\d) ms", r"at (?P<x>\w+)@"]))

    def test_an_interrupt_stops_a_query_between_vectors(self) -> None:
        """The query would take years. The interrupt is repeated, as one that comes before it is forgotten."""
        has_ended = threading.Event()

        def interrupt() -> None:
            while not has_ended.wait(0.05):
                self.db.interrupt()

        with ThreadPoolExecutor() as pool:
            pool.submit(interrupt)
            try:
                with self.assertRaises(duckdb.InterruptException):
                    self.rows(
                        "SELECT sum(len(spanex_match_list('1', range::TEXT))) FROM range(1::BIGINT << 50)"
                    )
            finally:
                has_ended.set()
        self.assertEqual(self.rows("SELECT spanex_count('a', 'aa')"), [(2,)])
