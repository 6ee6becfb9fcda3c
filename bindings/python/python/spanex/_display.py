"""Matches for people: in a `repr`, and as HTML in a notebook."""

import html
from collections.abc import Iterable
from itertools import islice, pairwise
from typing import Any

from ._native import Match, Matches

_MOST_MATCHES = 20
_CONTEXT = 30
# A longer text is shown by its ends.
_LONGEST = 60
# Translucent, so that they suit light and dark themes.
_COLOURS = ("#f5b80066", "#2f9bff55", "#2fc06055", "#ff5f8f55", "#a070ff55", "#ff803055")


def count_matches(count: int) -> str:
    return f"{count:,} match{'' if count == 1 else 'es'}"


def describe_match(match: Match[Any]) -> str:
    names, text, origin = match._context()
    parts = []
    for name in names:
        start, end = match.span(name)
        shown = "…".join(map(repr, _ends(text, start - origin, end - origin)))
        parts.append(f" {name}=None" if start < 0 else f" {name}[{start}:{end}]={shown}")
    return f"<spanex.Match{','.join(parts)}>"


def highlight_match(match: Match[Any]) -> str:
    return _table([match], "")


def highlight_upcoming(matches: Matches) -> str:
    upcoming = matches._peek(_MOST_MATCHES + 1)
    return highlight(upcoming, count_matches(len(upcoming)) if len(upcoming) <= _MOST_MATCHES else "more")


def highlight(matches: Iterable[Match[Any]], total: str) -> str:
    first = list(islice(matches, _MOST_MATCHES + 1))
    caption = total if len(first) <= _MOST_MATCHES else f"The first {_MOST_MATCHES} of {total}"
    return _table(first[:_MOST_MATCHES], f'<caption style="text-align:left">{caption}</caption>')


def _table(matches: list[Match[Any]], caption: str) -> str:
    # Without these classes, Jupyter would typeset the text between two dollar signs.
    return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{"".join(map(_row, matches))}</table>'


def _row(match: Match[Any]) -> str:
    names, text, origin = match._context()
    spans = [(number, *match.span(name)) for number, name in enumerate(names) if match.start(name) >= 0]
    legend = " ".join(
        _mark(number, f"{_escape(names[number])} {start}:{end}") for number, start, end in spans
    )
    marked = _marked(text, origin, [(number, start - origin, end - origin) for number, start, end in spans])
    return (
        f'<tr><td style="text-align:left;font-family:monospace;white-space:pre-wrap">{marked}</td>'
        f'<td style="text-align:left">{legend or "no variable is set"}</td></tr>'
    )


def _marked(text: str | bytes, origin: int, spans: list[tuple[int, int, int]]) -> str:
    """Spans may overlap without nesting, so the text is cut at all their ends, and marked part by part."""
    if not spans:
        return ""
    cuts = sorted({position for _, start, end in spans for position in (start, end)})
    first, last = max(0, cuts[0] - _CONTEXT), min(len(text), cuts[-1] + _CONTEXT)
    parts = ["…" if origin + first > 0 else "", _escape(text[first : cuts[0]])]
    for left, right in pairwise([*cuts, last]):
        parts += [_mark(number, "&#8202;") for number, start, end in spans if start == end == left]
        part = "…".join(map(_escape, _ends(text, left, right)))
        for number, start, end in reversed(spans):
            if start <= left < right <= end:
                part = _mark(number, part)
        parts.append(part)
    return "".join(parts) + ("…" if last < len(text) else "")


def _mark(variable: int, content: str) -> str:
    colour = _COLOURS[variable % len(_COLOURS)]
    return f'<mark style="background:{colour};color:inherit;padding:0">{content}</mark>'


def _ends(text: str | bytes, start: int, end: int) -> list[str | bytes]:
    if end - start <= _LONGEST:
        return [text[start:end]]
    return [text[start : start + _LONGEST // 2], text[end - _LONGEST // 2 : end]]


def _escape(text: str | bytes) -> str:
    """Spells out control characters, surrogates and stray bytes, so a match takes one line and encodes."""
    decoded = text if isinstance(text, str) else text.decode(errors="backslashreplace")
    return html.escape("".join(c if c.isprintable() else repr(c)[1:-1] for c in decoded))
