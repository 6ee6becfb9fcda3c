"""Loading the extension into each kind of database, and the examples of its page."""

import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import duckdb
from duckdb_host import CHECKOUT, EXTENSION, connect, connect_bare

NOTES = "CREATE TABLE notes AS SELECT 7 AS id, 'to a@b' AS body"


def examples(language: str) -> list[str]:
    page = (CHECKOUT / "docs/duckdb.md").read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


JOIN, SET_SEARCH_PATH, UNNEST = examples("sql")


class Loading(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        # Its database is then called `spanex`, which the extension must leave free.
        self.file = self.folder / "spanex.duckdb"

    def files(self) -> dict[Path, bytes]:
        return {path: path.read_bytes() for path in self.folder.iterdir()}

    def test_the_first_three_lines_give_results_outside_the_checkout(self) -> None:
        [program] = examples("python")
        self.assertEqual(len(program.splitlines()), 3)
        (self.folder / "target/release").mkdir(parents=True)
        shutil.copy(EXTENSION, self.folder / "target/release")
        shown = subprocess.check_output([sys.executable, "-c", program], cwd=self.folder, encoding="utf-8")
        self.assertEqual(re.findall(r"\b[w-z]+\b", shown), ["wx", "wxy", "xy", "xyz", "yz"])

    def test_every_connection_in_memory_has_the_macro(self) -> None:
        with connect() as db:
            db.execute(NOTES)
            db.load_extension(str(EXTENSION))
            self.assertEqual(db.cursor().execute(JOIN).fetchall(), [(7, "a@b")])

    def test_a_file_is_not_written(self) -> None:
        with connect_bare(self.file) as db:
            db.execute(NOTES)
        before = self.files()
        for read_only in [True, False]:
            with self.subTest(read_only=read_only), connect(self.file, read_only) as db:
                self.assertEqual(db.execute(UNNEST).fetchall(), [(7, 1, "match", 4, 3, "a@b")])
                with self.assertRaisesRegex(duckdb.CatalogException, r"spanex_macros\.spanex_matches"):
                    db.execute(JOIN)
                db.execute(SET_SEARCH_PATH)
                self.assertEqual(db.execute(JOIN).fetchall(), [(7, "a@b")])
                self.assertEqual(self.files(), before)
            self.assertEqual(self.files(), before)

    def test_a_view_with_the_full_name_opens_again(self) -> None:
        with connect(self.file) as db:
            db.execute(SET_SEARCH_PATH)
            db.execute(NOTES)
            db.execute("CREATE VIEW found AS " + JOIN.replace("spanex_", "spanex_macros.spanex_"))
        with connect(self.file, read_only=True) as db:
            self.assertEqual(db.execute("FROM found").fetchall(), [(7, "a@b")])

    def test_an_installed_extension_loads_by_name(self) -> None:
        with connect_bare() as db:
            db.execute("SET extension_directory = ?", [str(self.folder)])
            db.install_extension(str(EXTENSION))
            self.assertEqual(db.execute("LOAD spanex; SELECT spanex_count('a+', 'aaa')").fetchall(), [(6,)])

    def test_an_export_without_the_macro_imports(self) -> None:
        with connect() as db:
            db.execute(f"{NOTES}; DROP MACRO TABLE spanex_matches; EXPORT DATABASE '{self.folder}'")
        with connect() as db:
            self.assertEqual(db.execute(f"IMPORT DATABASE '{self.folder}'; {JOIN}").fetchall(), [(7, "a@b")])

    def test_a_users_own_macro_stays(self) -> None:
        with connect_bare() as db:
            db.execute("CREATE MACRO spanex_matches() AS TABLE SELECT 'mine'")
            db.load_extension(str(EXTENSION))
            self.assertEqual(db.execute("FROM spanex_matches()").fetchall(), [("mine",)])

    def test_a_clash_of_databases_is_named_and_can_be_mended(self) -> None:
        with connect_bare() as db:
            db.execute("ATTACH ':memory:' AS spanex_macros")
            with self.assertRaisesRegex(duckdb.Error, "spanex_macros.* already exists"):
                db.load_extension(str(EXTENSION))
            db.execute("DETACH spanex_macros")
            db.load_extension(str(EXTENSION))
            db.execute("SELECT spanex_memory_limit(1)")
            with self.assertRaisesRegex(duckdb.InvalidInputException, "memory limit"):
                db.execute("FROM spanex_matches('a', 'a')")
