"""What differs in an SQLite of 3.41 or later. SPANEX_SQLITE is the path of the extension."""

import os
import unittest

import apsw

ENDLESS = "'^(?:(?:a.){20011})*(?:a.|.aa){20000}b', printf('%.4000000c', 'a') || 'b'"


class NewSqlite(unittest.TestCase):
    def setUp(self) -> None:
        self.assertGreaterEqual(apsw.SQLITE_VERSION_NUMBER, 3_041_000)
        self.db = apsw.Connection(":memory:")
        self.addCleanup(self.db.close)
        self.db.enable_load_extension(True)
        self.db.load_extension(os.environ["SPANEX_SQLITE"])

    def test_an_interrupt_is_seen_with_no_statement(self) -> None:
        """The search is too short for a probe, and SQLite itself does not look between two functions."""
        counts: list[apsw.SQLiteValue] = []
        statements: list[str] = []
        self.db.create_scalar_function("keep", lambda *values: counts.extend(values))
        self.db.create_scalar_function("interrupt", lambda *_: self.db.interrupt())
        self.db.trace_v2(apsw.SQLITE_TRACE_STMT, lambda event: statements.append(event["sql"]))
        query = "SELECT keep(spanex_count('a', printf('%.1000000c', 'a', {})))"
        self.db.execute(query.format("NULL"))
        self.assertEqual(statements, [query.format("NULL")])
        with self.assertRaises(apsw.InterruptError):
            self.db.execute(query.format("interrupt()"))
        self.assertEqual(counts, [1_000_000])

    def test_a_progress_handler_stops_a_search(self) -> None:
        self.db.set_progress_handler(lambda: True, 1000)
        with self.assertRaises(apsw.InterruptError):
            self.db.execute(f"SELECT * FROM spanex_matches({ENDLESS})")

    def test_a_captured_argument_is_explained(self) -> None:
        self.db.execute("CREATE TABLE t AS SELECT 'aa' AS text")
        query = "SELECT (SELECT count(*) FROM spanex_matches('a', {})) FROM t"
        self.assertEqual(self.db.execute(query.format("t.text")).fetchall(), [(2,)])
        with self.assertRaisesRegex(apsw.SQLError, "t.document"):
            self.db.execute(query.format("text"))


if __name__ == "__main__":
    unittest.main()
