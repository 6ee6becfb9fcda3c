"""Opens DuckDB with the extension loaded. SPANEX_DUCKDB is the path of the extension."""

import os
import unittest
from pathlib import Path
from typing import Any

import duckdb

CHECKOUT = Path(__file__).resolve().parents[2]
EXTENSION = Path(os.environ["SPANEX_DUCKDB"])


def connect_bare(database: str | Path = ":memory:", read_only: bool = False) -> duckdb.DuckDBPyConnection:
    return duckdb.connect(database, read_only, config={"allow_unsigned_extensions": True})


def connect(database: str | Path = ":memory:", read_only: bool = False) -> duckdb.DuckDBPyConnection:
    db = connect_bare(database, read_only)
    db.load_extension(str(EXTENSION))
    return db


def make_log_table(db: duckdb.DuckDBPyConnection, lines: int) -> None:
    """The table of log_table.hpp, in which one line in 97 has an address."""
    db.execute(
        """CREATE TABLE log AS SELECT n AS id,
        'request ' || n || ' served in ' || (n % 1009) || ' ms for ' ||
        CASE WHEN n % 97 = 0 THEN 'zoë at user' || (n % 313) || '@example.org' ELSE 'an anonymous visitor' END
        || ' from the cache of region ' || (n % 7) AS line FROM generate_series(1, ?) AS numbers(n)""",
        [lines],
    )


class DatabaseTest(unittest.TestCase):
    """Each test has a database of its own, in memory."""

    def setUp(self) -> None:
        self.db = self.enterContext(connect())

    def rows(self, sql: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.db.execute(sql, parameters).fetchall()

    def assert_refused(self, message: str, sql: str, *parameters: object) -> None:
        with self.assertRaisesRegex(duckdb.InvalidInputException, f"spanex: .*{message}"):
            self.rows(sql, *parameters)
