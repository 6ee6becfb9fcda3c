"""Runs tests/cases.tsv, whose first lines give its format."""

from collections.abc import Iterator
from urllib.parse import unquote_to_bytes

from duckdb_host import CHECKOUT, DatabaseTest

Row = tuple[int, str | None, int | None, int | None, str | bytes | None]


def expected_rows(document: str | bytes, variables: list[str], mappings: list[str]) -> Iterator[Row]:
    encoded = document.encode() if isinstance(document, str) else document
    for number, mapping in enumerate(mappings, 1):
        spans = {name: span for name, span in zip(variables, mapping.split(","), strict=True) if span != "_"}
        if not spans:
            yield number, None, None, None, None
        for name, span in spans.items():
            start, end = map(int, span.split("-"))
            if isinstance(document, str):
                start, end = len(encoded[:start].decode()), len(encoded[:end].decode())
            yield number, name, start + 1, end - start, document[start:end]


def forms(document: bytes, is_bytes_mode: bool) -> list[str | bytes]:
    """The document as a BLOB, and as VARCHAR where it can be one."""
    text = document.decode(errors="replace")
    return [document] if is_bytes_mode or text.encode() != document else [document, text]


class SharedCases(DatabaseTest):
    def test_each_case_as_blob_and_as_text(self) -> None:
        lines = (CHECKOUT / "tests/cases.tsv").read_text(encoding="utf-8").split("\n")
        cases = [line.split("\t") for line in lines if line and not line.startswith("#")]
        self.assertTrue(cases)
        for name, flags, source, document, variables, listed in cases:
            inline = flags.replace("b", "").replace("-", "")
            encoded = unquote_to_bytes(f"(?{inline}){source}" if inline else source)
            pattern = encoded if "b" in flags else encoded.decode()
            mappings = [] if listed == "-" else listed.split(";")
            for form in forms(unquote_to_bytes(document), "b" in flags):
                with self.subTest(name, document=form):
                    self.assertEqual(
                        self.rows("FROM spanex_matches(?, ?)", pattern, form),
                        list(expected_rows(form, variables.split(","), mappings)),
                    )
                    self.assertEqual(
                        self.rows("SELECT spanex_count($1, $2), spanex_is_match($1, $2)", pattern, form),
                        [(len(mappings), bool(mappings))],
                    )
