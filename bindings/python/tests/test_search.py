"""What a user of `re` expects of patterns, matches and indexes."""

import pickle
import random
import re
import string
from collections.abc import Sequence

import pytest

import spanex


def test_a_match_reads_like_one_of_re():
    pattern, text = r"(?P<key>\w)=(?P<value>\w)(?P<mark>!)?", "é é=ß"
    (ours,), theirs = spanex.finditer(pattern, text), re.search(pattern, text)
    for group in 0, "key", "".join(["val", "ue"]), "mark":
        for method in "__getitem__", "group", "span", "start", "end":
            assert getattr(ours, method)(group) == getattr(theirs, method)(group)
    for method in "group", "groups", "groupdict", "span", "start", "end":
        assert getattr(ours, method)() == getattr(theirs, method)()
    assert ours.group("value", 0, "mark") == theirs.group("value", 0, "mark")
    assert ours.groups("-") == theirs.groups("-")
    assert ours.groupdict(default="-") == theirs.groupdict(default="-")


@pytest.mark.parametrize("group", [1, -1, "other", b"match", 0.0, "\ud800"])
def test_an_unknown_group_is_an_error_that_lists_the_groups(group):
    (match,) = spanex.finditer("(a)(b)", "ab")
    with pytest.raises(IndexError, match=r"no such group.*\('match',\)"):
        match[group]


def test_matches_are_equal_by_spans_and_texts():
    one, same, other_text = (next(spanex.finditer(".", text)) for text in ["a", "ab", "b"])
    assert one == same and len({one, same}) == 1
    assert one != other_text and one != "a" and one != list(spanex.finditer(".", "aa"))[1]


def test_the_module_takes_patterns_flags_and_spanners():
    assert spanex.findall("^a.$", "b\nA\n\n", re.I | re.M | re.S | re.U) == ["A\n"]
    assert (spanex.count("a", "aA"), spanex.count("a", "aA", spanex.I), spanex.count(b"a", b"aA")) == (
        1,
        2,
        1,
    )
    assert spanex.is_match(spanex.compile("a"), "a") is True
    assert spanex.findall(re.escape(string.printable + "é"), string.printable + "é") == [
        string.printable + "é"
    ]


def test_a_high_byte_of_a_pattern_stands_for_itself_as_in_re():
    for pattern in b"\xff\xfe?!", b"[\x80-\xff]!", b"\\\xff", b"\\\\\xff":
        document = b"\xff! \xff\xfe! \\\xff"
        assert spanex.findall(pattern, document) == re.findall(pattern, document) != []


@pytest.mark.parametrize(
    ("pattern", "position"), [("(b", 0), ("é😀(b", 2), (b"\xff\\\xfe(b", 3), (b"(\xff", 0), ("a\ud800", 1)]
)
def test_an_error_has_its_index_in_the_pattern(pattern, position):
    with pytest.raises(spanex.Error, match=f"at position {position} ") as caught:
        spanex.compile(pattern)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert (type(error), error.pattern, error.pos) == (spanex.Error, pattern, position)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: spanex.compile(None), TypeError, "not NoneType"),
        (lambda: spanex.count(re.compile("a"), "a"), TypeError, "not Pattern"),
        (lambda: spanex.compile("a", re.ASCII), ValueError, "re.ASCII"),
        (lambda: spanex.compile("a", sise_limit=1), TypeError, "sise_limit"),
        (lambda: spanex.compile("a", size_limit=-1), ValueError, "size_limit"),
        (lambda: spanex.compile("a", memory_limit=1e9), TypeError, "memory_limit"),
        (lambda: spanex.count(spanex.compile("a"), "a", spanex.I), ValueError, "compiled"),
        (lambda: spanex.Spanner("a"), TypeError, "spanex.compile"),
    ],
)
def test_a_bad_argument_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    "limit", ["pattern_limit", "nesting_limit", "variable_limit", "size_limit", "memory_limit"]
)
def test_each_limit_holds_and_its_error_names_it(limit):
    with pytest.raises(spanex.LimitError, match=limit):
        spanex.compile("((?<x>a+)(?<y>a+))", **{limit: 1}).count("a" * 100)


def test_an_index_is_sliced_as_a_list_is():
    spanner, text = spanex.compile(r"\w+"), "héllo wörld"
    index, matches = spanner.index(text), list(spanner.finditer(text))
    assert isinstance(index, Sequence) and len(index) == len(matches) == 30
    assert list(reversed(index)) == matches[::-1] and index.index(matches[7]) == 7
    draw = random.Random(1).choice
    ends, steps = [None, 10**30, -(10**30), *range(-33, 33)], [None, 1, 1, 2, 7, -1, -3, 10**50]
    for _ in range(500):
        view, expected = index, matches
        for _ in range(2):
            key = slice(draw(ends), draw(ends), draw(steps))
            view, expected = view[key], expected[key]
            assert (list(view), len(view), bool(view)) == (expected, len(expected), bool(expected))
    assert [index[n] for n in range(-30, 30)] == matches * 2
    for view, number in (index, 30), (index, -31), (index, 2**64), (index[:0], -1), (index[3:5], 2):
        with pytest.raises(IndexError):
            view[number]


def test_an_index_too_large_to_count_can_be_read_from_its_front():
    index = spanex.compile("".join(f"(?<v{n}>a).*" for n in range(10))).index("a" * 2000)
    with pytest.raises(OverflowError, match="more than 2"):
        len(index)
    assert index and index[1].span("v9") == (10, 11)
    assert [match.start("v9") for match in index[:3]] == [9, 10, 11]
    assert repr(index) == "<spanex.Index of 2^63 matches or more>"


def test_the_generic_types_can_be_subscripted():
    assert (spanex.Match[str].__origin__, spanex.Index[bytes].__origin__) == (spanex.Match, spanex.Index)
