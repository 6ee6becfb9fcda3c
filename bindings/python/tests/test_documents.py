"""Each kind of document, at sizes that take many pieces."""

import array
import gzip
import io
import itertools
import mmap
import os
import random
import re
import tarfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from readers import Script, Trickle

import spanex

WORDS = r"\b\w+\b"
TEXT = "plain " * 50_000 + " ".join(
    random.Random(1).choices(["é", "naïve", "😀", "слово", "x" * 90], k=30_000)
)


def found(matches):
    return [(match.span(), match[0]) for match in matches]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "text").write_bytes(TEXT.encode())
    return tmp_path / "text"


def test_offsets_in_text_count_characters(path):
    expected, spanner = found(re.finditer(WORDS, TEXT)), spanex.compile(WORDS)
    assert found(spanner.finditer(TEXT)) == found(spanner.index(TEXT)) == expected
    assert found(list(spanner.finditer(Trickle(TEXT, 777)))) == expected
    with path.open(encoding="utf-8") as file:
        assert spanner.spans(file).tolist() == [[list(span)] for span, _ in expected]


def test_offsets_in_any_buffer_or_binary_file_count_bytes(path):
    data, spanner = TEXT.encode(), spanex.compile(WORDS)
    expected = found(spanner.finditer(data))
    assert [data[slice(*span)].decode() for span, _ in expected] == re.findall(WORDS, TEXT)
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        mapped.seek(5)
        strided = np.frombuffer(data, np.uint8).repeat(2)[::2]
        zipped = gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(data, 1)))
        kept = [list(spanner.finditer(d)) for d in [mapped, file, array.array("b", data), strided, zipped]]
        kept.append(spanner.index(mapped))
    for matches in kept:
        assert found(matches) == expected


def test_a_match_may_be_longer_than_a_piece():
    text = "é<" + "ß" * 700_000 + ">>"
    assert found(spanex.finditer("<.*>", io.StringIO(text))) == found(spanex.finditer("<.*>", text)) != []


def test_an_endless_file_is_read_only_as_far_as_needed():
    lines = itertools.repeat("one two ")
    assert [m[0] for m in itertools.islice(spanex.finditer(WORDS, Script(lines)), 3)] == ["one", "two", "one"]
    assert spanex.is_match("two", Script(lines))
    assert spanex.is_match("(*LONGEST)(?s)one.*two", Script(lines))


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_a_pipe_gives_its_matches_before_it_closes(mode):
    reading, writing = os.pipe()
    with os.fdopen(reading, mode) as pipe, os.fdopen(writing, "wb", buffering=0) as writer:
        matches = spanex.finditer(WORDS, pipe)
        for start in 0, 4:
            writer.write(b"one\n")
            assert next(matches).span() == (start, start + 3)


def test_a_member_of_a_streamed_tar_file(tmp_path):
    (tmp_path / "note").write_text("ba")
    with tarfile.open(tmp_path / "notes.tar", "w") as archive:
        archive.add(tmp_path / "note")
    with tarfile.open(tmp_path / "notes.tar", "r|") as archive:
        assert found(spanex.finditer("a", archive.extractfile(archive.next()))) == [((1, 2), b"a")]


def test_matches_do_not_keep_their_file_in_memory():
    pieces = (b"needle" + b" " * 200_000 if n < 300 else b"" for n in itertools.count())
    tracemalloc.start()
    matches = list(spanex.finditer("needle", Script(pieces)))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(matches) == 300 and peak < 10_000_000


def test_undecided_text_comes_under_the_memory_limit():
    endless = Script(itertools.chain([b"<"], itertools.repeat(b"x" * 100_000)))
    with pytest.raises(spanex.LimitError, match="memory_limit"):
        list(spanex.compile("<.*>", memory_limit=20_000_000).finditer(endless))


def test_a_failed_read_is_raised_and_the_iterator_does_not_then_just_end():
    matches = spanex.finditer("a", Script([b"a ", OSError("unplugged")]))
    assert next(matches).span() == (0, 1)
    with pytest.raises(OSError, match="unplugged"):
        next(matches)
    with pytest.raises(RuntimeError, match="earlier exception"):
        next(matches)


@pytest.mark.parametrize("method", ["findall", "count", "is_match", "index", "spans"])
@pytest.mark.parametrize(
    ("pattern", "document", "message"),
    [
        ("z", lambda: None, "not NoneType"),
        ("z", lambda: Path("notes.txt"), "an open file, not .*Path"),
        ("z", lambda: np.array(["z"]), "must hold bytes"),
        ("z", lambda: Script([None]), r"read\(\) gave NoneType"),
        ("z", lambda: Script(["a", b"b", b""]), "str.* bytes"),
        (b"z", lambda: "z", "bytes pattern on a str"),
        (b"z", lambda: io.StringIO("z"), "bytes pattern on a str"),
    ],
)
def test_a_bad_document_is_named(method, pattern, document, message):
    with pytest.raises(TypeError, match=message):
        getattr(spanex.compile(pattern), method)(document())
