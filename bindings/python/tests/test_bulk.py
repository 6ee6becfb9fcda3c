"""Arrays for NumPy, and tables through Arrow."""

import gc
import random
import re

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import spanex

PAIRS = spanex.compile(r"\b(?<key>\w+)=(?<value>\w+)?;")
NOTES = [
    "é=1;",
    None,
    "",
    "a long note, with ключ=; and b=2;",
    "none",
    None,
    "x=y;",
    None,
    "z=;",
    "k=12345678;",
]


def expected_rows(spanner, documents):
    def cells(match, name):
        span = (None, None) if match[name] is None else match.span(name)
        return match[name], *span

    return [
        (number, *(cell for name in spanner.variables for cell in cells(match, name)))
        for number, document in enumerate(documents)
        if document is not None
        for match in spanner.finditer(document)
    ]


def rows(table):
    table = pa.table(table)
    table.validate(full=True)
    return list(zip(*table.to_pydict().values(), strict=True))


def test_numpy_views_spans_with_no_copy():
    spans = PAIRS.spans("é=1; b=;")
    array = np.asarray(spans)
    assert array.dtype == np.int64 and np.shares_memory(array, np.asarray(spans))
    del spans
    assert array.tolist() == [[[0, 1], [2, 3]], [[5, 6], [-1, -1]]]


def test_empty_spans_keep_their_shape():
    assert np.asarray(PAIRS.spans("")).shape == (0, 2, 2)
    assert np.asarray(PAIRS.project().spans("a=;")).shape == (1, 0, 2)


@pytest.mark.parametrize(
    "kind",
    [pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary(), pa.binary_view()],
)
def test_each_layout_of_arrow_whole_sliced_and_chunked(kind):
    array = pa.array(NOTES, kind)
    full = pa.array([note for note in NOTES if note is not None], kind)
    chunked = pa.chunked_array([array[1:4], full[2:], array[:0], array])
    for column in array, array[3:], array[8:], array[:0], full, full[1:5], chunked:
        assert rows(PAIRS.table(column)) == expected_rows(PAIRS, column.to_pylist())


def test_pandas_and_polars_give_columns_and_take_tables():
    expected = expected_rows(PAIRS, NOTES)
    series = [pd.Series(NOTES, dtype=dtype) for dtype in ("str", "string", object)]
    for column in *series, series[0].tolist(), np.array(NOTES), pl.Series(NOTES), iter(NOTES):
        assert pl.DataFrame(PAIRS.table(column)).rows() == expected
    frame = pd.DataFrame.from_arrow(PAIRS.table(NOTES))
    assert list(frame) == ["document", "key", "key_start", "key_end", "value", "value_start", "value_end"]
    assert frame["key"].tolist() == [row[1] for row in expected]


def test_a_column_of_many_groups():
    documents = [*random.Random(1).choices(NOTES, k=40_000), "é=è; " * 70_000, "a=b;"]
    expected = expected_rows(PAIRS, documents)
    assert rows(PAIRS.table(documents)) == expected
    assert rows(PAIRS.table(pa.array(documents).fill_null(""))) == expected
    assert rows(PAIRS.table(pa.array(documents))) == expected
    assert rows(PAIRS.table(pl.Series(documents), text=False)) == [
        (*r[:1], *r[2:4], *r[5:]) for r in expected
    ]


def test_views_in_any_order():
    column = pl.Series([f"a long line with key{n}={n};" for n in range(9000)])
    for views in column, column.reverse(), column.gather([0, 1, 1, 2, 8999, 3, 4]):
        assert rows(PAIRS.table(views)) == expected_rows(PAIRS, views.to_list())


def test_a_missing_document_differs_from_an_empty_one():
    assert rows(spanex.compile("a?").table(pa.array([None, ""]))) == [(1, "", 0, 0)]
    assert rows(PAIRS.project().table(NOTES[:4])) == [(0,), (3,)]


@pytest.mark.parametrize(
    "column", [[], [None], pa.nulls(3), pl.Series([None]), pa.chunked_array([], pa.string())]
)
def test_a_table_with_no_rows_has_its_columns(column):
    table = PAIRS.table(column)
    assert (len(table), rows(table), pl.DataFrame(table).schema["key"]) == (0, [], pl.String)


def test_a_table_is_read_many_times_and_its_columns_outlive_it():
    table = PAIRS.table(NOTES)
    table.__arrow_c_stream__()
    first, second = pa.table(table)["key"], pl.DataFrame(table)["key"]
    del table
    gc.collect()
    assert first.to_pylist() == second.to_list() == ["é", "ключ", "b", "x", "z", "k"]


def test_a_column_is_released():
    gc.collect()
    before = pa.total_allocated_bytes()
    for column in pa.array(NOTES), pa.chunked_array([NOTES, NOTES]):
        PAIRS.table(column)
    del column
    assert pa.total_allocated_bytes() <= before


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("one", "not one document"),
        (["a", 7], "document 1 is of type int"),
        (["a", b"b"], "document 1 is of type bytes"),
        (pa.array([1]), "format 'l'"),
        (pl.DataFrame({"a": ["b"]}), "one of its columns"),
        (pd.Series(["a"], dtype="category"), "cast it to strings"),
    ],
)
def test_a_bad_column_is_named(column, message):
    with pytest.raises(TypeError, match=re.escape(message)):
        PAIRS.table(column)


@pytest.mark.parametrize("validity", [None, pa.py_buffer(b"\x03")])
def test_offsets_that_go_back_are_refused(validity):
    offsets = pa.py_buffer(np.array([0, 9, 1, 3], np.int32))
    column = pa.Array.from_buffers(pa.string(), 3, [validity, offsets, pa.py_buffer(b"abc")])
    with pytest.raises(ValueError, match="outside its buffer"):
        PAIRS.table(column)


def test_a_bytes_pattern_refuses_a_column_of_str():
    with pytest.raises(TypeError, match="bytes pattern"):
        spanex.compile(b".").table(pa.array(["é"]))


@pytest.mark.parametrize("pattern", ["(?<document>a)", "(?<x>a)(?<x_end>b)"])
def test_columns_may_not_share_a_name(pattern):
    with pytest.raises(ValueError, match="two columns"):
        spanex.compile(pattern).table([])


def test_a_result_comes_under_the_memory_limit():
    spanner, text = spanex.compile("a+", memory_limit=10_000_000), "a" * 5000
    assert spanner.count(text) == 12_502_500
    for call in lambda: spanner.spans(text), lambda: spanner.table([text]):
        with pytest.raises(spanex.LimitError, match="the result would pass"):
            call()
