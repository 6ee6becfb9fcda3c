"""dense.py DENSE PATTERN FILE: times dense output, in turns with `re` and the C program DENSE."""

import re
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from timing import best

import spanex

TURNS = 3


def checksum(spans: Iterable[Iterable[int]]) -> int:
    """As that of dense.c."""
    total = 0
    for start, end in spans:
        total = ((total * 31 + start) * 31 + end) % 2**64
    return total


def visit(matches: Iterable[Any]) -> None:
    for _ in matches:
        pass


def read(matches: Iterable[Any]) -> None:
    for match in matches:
        match.span()
        match[0]


def compare_bulk(program: list[str], pattern: str, text: str) -> None:
    column = pa.array([text])
    calls: dict[str, Callable[[], object]] = {
        "spans": lambda: np.asarray(spanex.compile(pattern).spans(text)),
        "table, text=False": lambda: pa.table(spanex.compile(pattern).table(column, text=False)),
        "table": lambda: pa.table(spanex.compile(pattern).table(column)),
    }
    times: dict[str, list[float]] = {name: [] for name in ["C", *calls]}
    for _ in range(TURNS):
        mappings, expected, seconds = subprocess.check_output(program).split()
        times["C"].append(float(seconds))
        for name, call in calls.items():
            times[name].append(best(call, 30))

    spanner = spanex.compile(pattern)
    table = pa.table(spanner.table(column))
    answers = [
        np.asarray(spanner.spans(text))[:, 0].tolist(),
        zip(table["match_start"].to_pylist(), table["match_end"].to_pylist(), strict=True),
        (match.span() for match in spanner.finditer(text)),
    ]
    if any(checksum(spans) != int(expected) for spans in answers):
        sys.exit("Python and C disagree")

    print(f"{int(mappings)} mappings of {pattern}: compile, search and read")
    for name, found in times.items():
        print(f"{name:18} {min(found) * 1e3:6.2f} ms  {min(found) / min(times['C']):.2f} times C")


def compare_finditer(pattern: str, text: str) -> None:
    """`re` finds fewer matches of the pattern, so each engine's time is divided by its own number."""
    print("\nfinditer, in ns for each match                  re  spanex  ratio")
    for spelling, document in (pattern, text), ("[a-z]", text), (r"\w", text.replace("e", "é")):
        engines: list[Any] = [re.compile(spelling), spanex.compile(spelling)]
        counts = [sum(1 for _ in engine.finditer(document)) for engine in engines]
        for action, loop in ("nothing", visit), ("span and text", read):
            times = [
                [best(lambda: loop(engine.finditer(document)), 1) for engine in engines]  # noqa: B023
                for _ in range(3 * TURNS)
            ]
            theirs, ours = np.min(times, axis=0) / counts * 1e9
            label = f"{spelling}{'' if document.isascii() else ' beyond ASCII'}, reading {action}"
            print(f"{label:44} {theirs:5.0f} {ours:7.0f} {ours / theirs:6.2f}")


def main() -> None:
    _, pattern, path = program = sys.argv[1:]
    text = Path(path).read_text()
    compare_bulk(program, pattern, text)
    compare_finditer(pattern, text)


if __name__ == "__main__":
    main()
