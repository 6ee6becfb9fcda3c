"""The worker for REmatch. Its arguments are a query, a file, a length and the query's variables."""

import json
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import pyrematch

from .answer import digest


def compile_query(query: str) -> Any:  # noqa: ANN401 (pyrematch has no types)
    # The default limits refuse most patterns that have a gap.
    return pyrematch.reql(query, max_mempool_duplications=32, max_deterministic_states=1_000_000)


def answer(query: str, text: str, variables: list[str]) -> dict[str, float]:
    # Held by name, as its matches do not keep it alive.
    compiled = compile_query(query)
    matches = compiled.finditer(text)
    rows = [[position for name in variables for position in match.span(name)] for match in matches]
    return {"mappings": len(rows), "digest": digest(rows)}


def time(query: str, text: str) -> dict[str, float]:
    """Leaves Python out as far as it can: it makes no match objects, and takes off its own loop."""
    began = perf_counter()
    compiled = compile_query(query)
    results = compiled._cpp_query.finditer(text)
    position = results.begin()
    more, advance = position.has_value, position.next
    mappings = 0
    while more():
        advance()
        mappings += 1
    ended = perf_counter()
    for _ in range(mappings):
        more()
        more()
    return {"mappings": mappings, "total": (ended - began) - (perf_counter() - ended)}


def main() -> None:
    query, path, length, *variables = sys.argv[1:]
    with Path(path).open("rb") as file:
        text = file.read(int(length)).decode()
    for request in sys.stdin:
        reply = answer(query, text, variables) if request == "answer\n" else time(query, text)
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
