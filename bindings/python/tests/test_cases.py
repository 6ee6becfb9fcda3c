"""The cases that every binding runs. The file's own comments give its format."""

import io
import pickle
from pathlib import Path
from urllib.parse import unquote_to_bytes

import pyarrow as pa
import pytest
from readers import Trickle

import spanex

LINES = (Path(__file__).parents[3] / "tests/cases.tsv").read_text(encoding="utf-8").split("\n")
CASES = [line.split("\t") for line in LINES if line and not line.startswith("#")]
FLAGS = {"-": 0, "b": 0, "i": spanex.I, "m": spanex.M, "s": spanex.S, "x": spanex.X, "R": spanex.CRLF}


def parse_span(span):
    return (-1, -1) if span == "_" else tuple(map(int, span.split("-")))


def test_there_are_cases():
    assert len(CASES) > 90


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_case(case):
    _, letters, pattern, document, variables, mappings = case
    pattern, document = unquote_to_bytes(pattern), unquote_to_bytes(document)
    spanner = spanex.compile(pattern if "b" in letters else pattern.decode(), sum(map(FLAGS.get, letters)))
    assert spanner.variables == tuple(variables.split(","))
    rows = [] if mappings == "-" else [[parse_span(s) for s in row.split(",")] for row in mappings.split(";")]
    check(spanner, document, rows, io.BytesIO)
    check(pickle.loads(pickle.dumps(spanner)), document, rows, bytearray)
    if "b" not in letters:

        def characters(offset):
            return offset if offset < 0 else len(document[:offset].decode(errors="surrogateescape"))

        rows = [[tuple(map(characters, span)) for span in row] for row in rows]
        check(spanner, document.decode(errors="surrogateescape"), rows, lambda s: io.StringIO(s, newline=""))


def check(spanner, document, rows, wrap):
    names = spanner.variables
    texts = [tuple(None if start < 0 else document[start:end] for start, end in row) for row in rows]
    for given in lambda: document, lambda: wrap(document), lambda: Trickle(document):
        for matches in list(spanner.finditer(given())), spanner.index(given()):
            assert [[match.span(name) for name in names] for match in matches] == rows
            assert [match.groups() for match in matches] == texts
        assert spanner.findall(given()) == [row[0] if len(names) == 1 else row for row in texts]
        assert spanner.count(given()) == len(rows)
        assert spanner.is_match(given()) == bool(rows)
        assert spanner.spans(given()).tolist() == [list(map(list, row)) for row in rows]

    table = pa.table(spanner.table([document, None, document]))
    table.validate(full=True)
    assert table["document"].to_pylist() == [0] * len(rows) + [2] * len(rows)
    for number, name in enumerate(names):
        assert table[name].to_pylist() == [row[number] for row in texts] * 2
        for side, column in enumerate([f"{name}_start", f"{name}_end"]):
            assert table[column].fill_null(-1).to_pylist() == [row[number][side] for row in rows] * 2
