"""Dictionaries from 8 to 100,000 words: beside other engines, and as operands of the algebra."""

import re
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from .corpora import CHINESE, ENGLISH, MB, WORDS, Document
from .queries import DICTIONARIES
from .report import NOT_RUN, Report, figure, mappings, milliseconds, total
from .workers import BUILD, PEER_LIMIT, Query, Reply, race, rust

COLUMNS = {
    "spanex": "spanex",
    "daachorse": "daachorse",
    "aho-corasick": "aho-corasick",
    "aho-corasick-dfa": "its DFA",
    "aho-corasick-packed": "its packed searcher",
}
# The packed searcher refuses more words than this.
PACKED_LIMIT = 64
CHINESE_WORDS = 20_000


def saved(name: str, words: list[str]) -> Path:
    """A long list does not fit in an argument."""
    path = BUILD / name
    path.write_text("\n".join(words))
    return path


def english_words(count: int, shift: int = 0) -> Path:
    """Evenly spaced in the alphabet."""
    words = sorted(set(WORDS.path().read_text().split()))
    return saved(
        f"words-{count}-{shift}", [words[index * len(words) // count + shift] for index in range(count)]
    )


def chinese_words() -> Path:
    """Cut from the text, which does not mark its words."""
    random = Random(0)
    runs = re.findall(r"[\u4e00-\u9fff]{4,}", CHINESE.path().read_text())
    words: set[str] = set()
    while len(words) < CHINESE_WORDS:
        run, length = random.choice(runs), random.randint(2, 4)
        start = random.randint(0, len(run) - length)
        words.add(run[start : start + length])
    return saved("words-chinese", sorted(words))


def measure(query: Query, document: Document, engines: dict[str, str]) -> dict[str, Reply]:
    """`engines` names the worker's engine for each column. The others get no figures."""
    results = race({column: rust(engine, query, document, PEER_LIMIT) for column, engine in engines.items()})
    return results | {column: {} for column in COLUMNS if column not in engines}


def beside_peers(report: Report, scale: float) -> None:
    english = ENGLISH.prefix(10 * MB * scale)
    unpacked = {column: column for column in COLUMNS if column != "aho-corasick-packed"}
    races = {}
    for count in (8, 100, 1000, 10_000, 100_000):
        query = {"variable": "word", "file": english_words(count)}
        engines = {column: column for column in COLUMNS} if count <= PACKED_LIMIT else unpacked
        races[f"{count:,}"] = measure(query, english, engines)
        races[f"{count:,}, whole"] = measure({**query, "whole": True}, english, engines)
    races[f"{CHINESE_WORDS:,}, Chinese"] = measure(
        {"variable": "word", "file": chinese_words()},
        CHINESE.prefix(CHINESE.size() * scale),
        unpacked | {"daachorse": "daachorse-by-character"},
    )

    scans, builds = [], []
    for name, results in races.items():
        best = min(reply["search"] for column, reply in results.items() if reply and column != "spanex")
        over_best = figure(results["spanex"]["search"] / best) if "spanex" in results else NOT_RUN
        times = [total(results, column, "search") for column in COLUMNS]
        scans.append([name, mappings(results, *COLUMNS), *times, over_best])
        builds.append([name, *(total(results, column, "compile") for column in COLUMNS)])
    report.table("dictionary", ["words", "mappings", *COLUMNS.values(), "spanex / best peer"], scans)
    report.table("dictionary-compile", ["words", *COLUMNS.values()], builds)


def combinations() -> dict[str, tuple[Query, Query, int | None]]:
    """Two operands and the distance of their follows, or none for their union."""
    large: dict[str, Any] = {"variable": "word", "file": english_words(10_000), "whole": True}
    other: dict[str, Any] = {"variable": "other", "file": english_words(10_000, shift=5), "whole": True}
    year = r"\b(?<year>1\d{3})\b"
    colour, part = (f"(?<{name}>{DICTIONARIES[name].replace(' ', '|')})" for name in ("colour", "part"))
    cases: dict[str, tuple[Query, Query, int | None]] = {
        "10,000 words or a year": (large, year, None),
        "10,000 words or 10,000 others": (large, other, None),
        "10,000 words, then a year within 50": (large, year, 50),
        "10,000 words, then 10,000 others within 50": (large, other, 50),
    }
    for gap in (50, 5000):
        cases[rf"a colour, then `\w+ ` and a part within {gap:,}"] = (colour, rf"\w+ {part}", gap)
        cases[rf"a colour and ` \w+ `, then a part within {gap:,}"] = (rf"{colour} \w+ ", part, gap)
    return cases


def under_algebra(report: Report, scale: float) -> None:
    document = ENGLISH.prefix(10 * MB * scale)
    rows = []
    for name, (first, second, gap) in combinations().items():
        whole: Query = [first, second] if gap is None else {"first": first, "second": second, "gap": gap}
        jobs = {
            "whole": replace(rust("spanex", whole, document, PEER_LIMIT), may_refuse=True),
            "first": rust("spanex", first, document),
            "second": rust("spanex", second, document),
        }
        results = race(jobs, same_answer=False)
        apart = results["first"]["search"] + results["second"]["search"]
        over_apart = figure(results["whole"]["search"] / apart) if results.get("whole") else NOT_RUN
        times = [total(results, "whole", key) for key in ("compile", "search")]
        rows.append([name, mappings(results, "whole"), *times, milliseconds(apart), over_apart])
    header = ["query", "mappings", "compile ms", "scan ms", "operands apart, ms", "scan / that"]
    report.table("dictionary-algebra", header, rows)


def dictionary(report: Report, scale: float) -> None:
    beside_peers(report, scale)
    under_algebra(report, scale)
