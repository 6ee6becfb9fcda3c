"""Dictionaries, combining spanners, and pickling them."""

import copy
import enum
import functools
import multiprocessing
import pickle
from pathlib import Path

import pytest

import spanex

LETTER, DIGIT = spanex.compile("(?<l>[a-z])"), spanex.compile(r"(?<d>\d)")


def reloaded(spanner):
    return pickle.loads(pickle.dumps(spanner))


@pytest.mark.parametrize(
    ("spanner", "document", "expected"),
    [
        (LETTER.union(DIGIT), "a1", [("a", None), (None, "1")]),
        (LETTER.join(DIGIT), "1a2", [("a", "1"), ("a", "2")]),
        (LETTER.join(spanex.compile("(?<l>.)!")), "ab!", ["b"]),
        (LETTER.join(DIGIT).project("d"), "ab1", ["1"]),
        (LETTER.project(), "ab", [()]),
        (LETTER.rename({"l": "d"}).union(DIGIT), "a1", ["a", "1"]),
        (LETTER.followed_by("l", DIGIT, "d"), "0a1é2", [("a", "1"), ("a", "2")]),
        (LETTER.followed_by("l", DIGIT, "d", min=1, max=2), "a12é3", [("a", "2")]),
        (spanex.dictionary("w", iter(["é", "a.b"]), spanex.I), "Éa.b axb", ["É", "a.b"]),
        (spanex.dictionary("w", {"cat"}, whole_words=True), "cat cats", ["cat"]),
        (spanex.dictionary("w", [b"\xa9"]), "é".encode(), [b"\xa9"]),
        (spanex.dictionary("w", []), "a", []),
    ],
)
def test_an_operation_and_its_pickle(spanner, document, expected):
    assert spanner.findall(document) == reloaded(spanner).findall(document) == expected


@pytest.mark.parametrize("selection", ["longest", "shortest", "maximal", "minimal", "disjoint"])
def test_a_selection_is_the_option_of_its_name(selection):
    pattern, text = "ab?c?|b|cd", "abcd ab"
    expected = spanex.findall(f"(*{selection.upper()}){pattern}", text)
    assert reloaded(spanex.compile(pattern).select(selection)).findall(text) == expected
    assert expected != spanex.findall(pattern, text)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: LETTER.union("a"), TypeError, "compile a pattern first"),
        (lambda: LETTER.union(spanex.compile(b"a")), spanex.Error, "bytes"),
        (lambda: LETTER.project("nope"), spanex.Error, "nope"),
        (lambda: LETTER.project(["l"]), TypeError, "not list"),
        (lambda: LETTER.select("best"), ValueError, "'maximal'"),
        (lambda: LETTER.select("longest").join(DIGIT), spanex.Error, "must come last"),
        (lambda: LETTER.followed_by("l", DIGIT, "d", min=-1), ValueError, "min"),
        (lambda: LETTER.followed_by("l", DIGIT, "d", min=2, max=1), spanex.Error, "distance"),
        (lambda: spanex.dictionary("w", "cat"), TypeError, "not one word"),
        (lambda: spanex.dictionary("w", ["a", None]), TypeError, "word 1 is of type NoneType"),
    ],
)
def test_a_bad_operand_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_limits_pass_to_results_and_through_pickles():
    with pytest.raises(spanex.LimitError, match="variable_limit"):
        reloaded(spanex.compile("(?<x>a)", variable_limit=1).project("x")).join(DIGIT)


def test_a_chain_deeper_than_the_recursion_limit_pickles():
    chain = functools.reduce(lambda spanner, _: spanner.rename({}), range(1100), LETTER)
    assert reloaded(chain).findall("a") == copy.deepcopy(chain).findall("a") == ["a"]


def test_a_pickle_holds_a_shared_operand_once_and_no_tables():
    word = spanex.compile(r"(?<w>\w{1,500})")
    assert len(pickle.dumps(word.union(word).union(word))) < 200


def test_a_pickle_holds_no_type_of_the_caller():
    names = enum.StrEnum("Names", {"WORD": "word"})
    assert reloaded(spanex.dictionary(names.WORD, [names.WORD])).findall("word") == ["word"]
    assert type(reloaded(spanex.compile(names.WORD)).pattern) is str


def test_a_spanner_goes_to_another_process():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(LETTER.union(DIGIT).count, ["a1", "b"]) == [2, 1]


def test_the_first_format_still_opens():
    """The file has every operation. It is never written again."""
    text, binary = pickle.loads((Path(__file__).parent / "format-1.pickle").read_bytes())
    assert [match.groupdict() for match in text.finditer("Green tea: 3, milk 4")] == [
        {"item": "Green tea", "price": "3"},
        {"item": "milk", "price": "4"},
    ]
    assert binary.findall(b"\xff\n") == [b"\xff\n"]


@pytest.mark.parametrize("arguments", [(2, []), (1, [("complement", (), ())])])
def test_a_later_format_is_refused(arguments):
    with pytest.raises(pickle.UnpicklingError, match="upgrade spanex"):
        LETTER.__reduce__()[0](*arguments)
