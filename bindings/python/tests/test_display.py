"""What a prompt and a notebook show."""

import io
import re
from html.parser import HTMLParser

import spanex


class Page(HTMLParser):
    """The tags of a result's HTML, and each piece of its text with the number of marks around it."""

    def __init__(self, result):
        super().__init__()
        self.tags, self.pieces, self.depth = [], [], 0
        self.feed(result._repr_html_().encode().decode())
        self.text = "".join(piece for piece, _ in self.pieces)

    def handle_starttag(self, tag, _):
        self.tags.append(tag)
        self.depth += tag == "mark"

    def handle_endtag(self, tag):
        self.depth -= tag == "mark"

    def handle_data(self, data):
        self.pieces.append((data, self.depth))


def test_reprs():
    spanner = spanex.compile("(?<x>é)(?<y>!)?", spanex.I | spanex.M, size_limit=99)
    assert (
        repr(spanner)
        == "spanex.compile('(?<x>é)(?<y>!)?', spanex.IGNORECASE|spanex.MULTILINE, size_limit=99)"
    )
    assert repr(spanner.project("x")) == "<spanex.Spanner of project, with the variables ('x',)>"
    assert repr(spanner.index("aé")) == "<spanex.Index of 1 match>"
    assert repr(spanner.index("aé")[0]) == "<spanex.Match x[1:2]='é', y=None>"
    table = spanex.compile("(?<x>a)").table(["aa"], text=False)
    assert repr(table) == "<spanex.Table of 2 rows and the columns ['document', 'x_start', 'x_end']>"
    (long,) = spanex.finditer("<.*>", io.BytesIO(b" " * 500 + b"<" + b"a" * 1000 + b">"))
    assert re.fullmatch(r"<spanex.Match match\[500:1502\]=b'<a{29}'…b'a{29}>'>", repr(long))


def test_overlapping_spans_are_marked_in_their_text():
    (match,) = spanex.compile("(?<x>bc)").join(spanex.compile("(?<y>cd)")).finditer("abcde")
    assert Page(match).pieces[:5] == [("a", 0), ("b", 1), ("c", 2), ("d", 1), ("e", 0)]


def test_text_stays_text():
    text = "<script>'&amp;\"</script>"
    for document in text, text.encode():
        page = Page(spanex.compile("'.*\"").index(document))
        assert text in page.text and set(page.tags) == {"table", "caption", "tr", "td", "mark"}
    assert r"\udc80a\n" in Page(spanex.compile("a").index("\udc80a\n")).text
    assert r"\xffa" in Page(spanex.compile("a").index(b"\xffa")).text


def test_a_large_result_is_cut():
    page = Page(spanex.compile("(?<x>a.{5000,})").index("b" * 1000 + "a" * 100_000))
    assert page.tags.count("tr") == 20 and len(page.text) < 4000
    assert page.text.startswith("The first 20 of 4,512,547,500 matches…bbb")


def test_empty_and_unset_spans_show():
    page = Page(spanex.compile("(?<x>)a|b").index("ab"))
    assert page.tags.count("mark") == 2 and "x 0:0" in page.text and "no variable is set" in page.text


def test_showing_an_iterator_takes_nothing_from_it():
    matches = spanex.finditer("a", "a" * 30)
    next(matches)
    assert Page(matches).tags.count("tr") == 20
    assert [match.start() for match in matches] == list(range(1, 30))
    assert spanex.finditer("a", io.StringIO("a"))._repr_html_() is None
