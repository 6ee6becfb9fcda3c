"""Runs the cases, and reports the worst pairs and the distribution of the ratios."""

from collections.abc import Callable, Iterable
from statistics import median

from ..report import NOT_RUN, Report, figure, milliseconds
from ..workers import BUILD
from .algebra import describe
from .cases import draw_case
from .timing import Outcome, Timing, mapping_cost, time_case

SEED, CASES = 1, 50
WORST_PRINTED, WORST_RECORDED = 20, 10
THRESHOLDS = (2, 5, 10, 100)


def hunt(seed: int, numbers: Iterable[int], scale: float) -> list[Outcome]:
    """The worst first."""
    cost = mapping_cost()
    outcomes = [outcome for number in numbers for outcome in time_case(draw_case(seed, number, scale), cost)]
    return sorted(outcomes, key=severity, reverse=True)


def severity(outcome: Outcome) -> float:
    """A pair of which neither query finishes has no ratio, and comes before all others."""
    return float("inf") if outcome.fast.failure else outcome.ratio


def worst_of_each_case(outcomes: list[Outcome]) -> list[Outcome]:
    """One slow base would otherwise fill the list."""
    worst: dict[int, Outcome] = {}
    for outcome in outcomes:
        worst.setdefault(outcome.case.number, outcome)
    return list(worst.values())


def ratio_text(outcome: Outcome) -> str:
    if outcome.fast.failure:
        return NOT_RUN
    return "> " * (outcome.slow.failure is not None) + figure(outcome.ratio)


def time_text(timing: Timing) -> str:
    return timing.failure or milliseconds(timing.search)


def shortened(text: str, width: int | None) -> str:
    return text if width is None or len(text) <= width else f"{text[: width // 2]}…{text[-(width // 2) :]}"


def listing(outcomes: list[Outcome], width: int | None = None) -> str:
    lines = []
    for outcome in outcomes:
        case, pair = outcome.case, outcome.pair
        meaning = "equal" if pair.same_meaning else "near"
        origin = f"case {case.number}, {case.document.path.name}"
        lines.append(f"{ratio_text(outcome)} times: {origin}, {pair.change} ({meaning})")
        for timing in (outcome.slow, outcome.fast):
            compiling = "?" if timing.compile is None else milliseconds(timing.compile)
            mappings = "?" if timing.mappings is None else f"{timing.mappings:,}"
            figures = f"{time_text(timing):>8} ms, {compiling:>5} to compile, {mappings:>9} mappings"
            lines.append(f"{figures}  {shortened(describe(timing.query), width)}")
    return "\n".join(lines)


def distribution(outcomes: list[Outcome], key: Callable[[Outcome], str]) -> list[list[str]]:
    """A header and a row for each value of `key`, in the order of `outcomes`."""
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(key(outcome), []).append(outcome)
    rows = [
        ["spellings", "pairs", "median", *(f"over {limit}" for limit in THRESHOLDS), "most", "unfinished"]
    ]
    for name, group in groups.items():
        ratios = [outcome.ratio for outcome in group if not outcome.fast.failure] or [0]
        over = [str(sum(ratio > limit for ratio in ratios)) for limit in THRESHOLDS]
        unfinished = sum(outcome.slow.failure is not None for outcome in group)
        rows.append(
            [name, str(len(group)), figure(median(ratios)), *over, figure(max(ratios)), str(unfinished)]
        )
    return rows


def by_meaning(outcome: Outcome) -> str:
    return "equal meaning" if outcome.pair.same_meaning else "near meaning"


def print_findings(outcomes: list[Outcome]) -> None:
    rows = (
        distribution(outcomes, lambda outcome: outcome.pair.change) + distribution(outcomes, by_meaning)[1:]
    )
    for name, *figures in rows:
        print(f"{name:<26}" + "".join(f"{cell:>11}" for cell in figures))
    print(f"\n{listing(worst_of_each_case(outcomes)[:WORST_PRINTED], width=160)}\n")
    path = BUILD / "spellings.txt"
    path.write_text(listing(outcomes) + "\n")
    print(f"Every pair, with its queries in full, is in {path}")


def spellings(report: Report, scale: float) -> None:
    outcomes = hunt(SEED, range(CASES), scale)
    header, *rows = distribution(outcomes, by_meaning)
    report.table("spellings", header, sorted(rows))
    rows = []
    for outcome in worst_of_each_case(outcomes)[:WORST_RECORDED]:
        sides = (outcome.slow, outcome.fast)
        queries = [f"`{shortened(describe(timing.query), 70)}`" for timing in sides]
        rows.append([*queries, outcome.case.document.path.name, *map(time_text, sides), ratio_text(outcome)])
    header = ["slower", "faster", "text", "slower, ms", "faster, ms", "ratio"]
    report.table("spellings-worst", header, rows, labels=3)
