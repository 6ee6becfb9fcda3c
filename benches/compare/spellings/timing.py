"""Times the two queries of a pair in turns, and says how much slower one is than it should be."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass

from ..corpora import ENGLISH, MB, Document
from ..workers import Query, RefusedError, Reply, Worker, least, race, rust
from .algebra import describe
from .cases import Case, Pair

# The seconds for one run, compiling included.
CAP = 0.5
# A pair is run again, up to this often in all, while it has used fewer than this many seconds.
ROUNDS, PAIR_BUDGET = 3, 0.1
# Below this many seconds, a time is mostly fixed costs and noise.
FLOOR = 0.0002


@dataclass(frozen=True)
class Timing:
    query: Query
    # The cap, for a query that was stopped or refused.
    search: float = CAP
    compile: float | None = None
    mappings: int | None = None
    failure: str | None = None


@dataclass(frozen=True)
class Outcome:
    case: Case
    pair: Pair
    slow: Timing
    fast: Timing
    ratio: float


def mapping_cost() -> float:
    """The seconds that a mapping may cost: what it does in a plain, dense search on this machine."""
    result = race({"dense": rust("spanex", r"\b\w+\b", ENGLISH.prefix(MB))})["dense"]
    return float(result["search"] / result["mappings"])


def counted(query: Query, document: Document) -> int | None:
    """A query that was stopped may only have too many mappings to list."""
    with Worker(rust("count", query, document)) as worker:
        try:
            return int(worker.ask("time", CAP)["mappings"])
        except (TimeoutError, RefusedError):
            return None


def time_pair(pair: Pair, document: Document) -> list[Timing]:
    queries = (pair.base, pair.spelling)
    runs: dict[int, list[Reply]] = {}
    timings = {}
    with ExitStack() as stack:
        workers = []
        for side, query in enumerate(queries):
            workers.append(stack.enter_context(Worker(rust("spanex", query, document))))
            try:
                runs[side] = [workers[side].ask("time", CAP)]
            except RefusedError:
                timings[side] = Timing(query, failure="refused")
            except TimeoutError:
                mappings = None if pair.same_meaning else counted(query, document)
                timings[side] = Timing(query, mappings=mappings, failure=f"> {CAP * 1000:.0f}")
        if pair.same_meaning and not timings:
            check_equal(pair, document, [worker.ask("answer") for worker in workers])
        for _ in range(1, ROUNDS):
            for side, replies in runs.items():
                if sum(reply["total"] for reply in replies) < PAIR_BUDGET:
                    replies.append(workers[side].ask("time"))
    for side, replies in runs.items():
        best = least(replies)
        timings[side] = Timing(queries[side], best["search"], best["compile"], best["mappings"])
    return [timings[0], timings[1]]


def check_equal(pair: Pair, document: Document, answers: list[Reply]) -> None:
    if len({(answer["mappings"], answer["digest"]) for answer in answers}) > 1:
        raise SystemExit(
            f"The answers differ on the first {document.length} bytes of {document.path}:\n"
            f"{answers[0]['mappings']} mappings of {describe(pair.base)}\n"
            f"{answers[1]['mappings']} mappings of {describe(pair.spelling)}"
        )


def time_case(case: Case, cost: float) -> Iterator[Outcome]:
    """A cliff counts in either direction. A base that fails twice would spend the cap on every pair."""
    base_failures = 0
    for pair in case.pairs:
        base, spelling = time_pair(pair, case.document)
        fast, slow = sorted((base, spelling), key=lambda timing: timing.search)
        extra = max(0, (slow.mappings or 0) - (fast.mappings or 0))
        yield Outcome(case, pair, slow, fast, max(1, slow.search / (max(fast.search, FLOOR) + extra * cost)))
        base_failures += base.failure is not None
        if base_failures == 2:
            return
