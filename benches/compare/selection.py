"""What a selection costs on the everyday patterns, and `(*DISJOINT)` beside the `regex` crate."""

from statistics import geometric_mean

from . import dialects
from .everyday import document_for
from .everyday_patterns import tasks
from .report import Report, figure, ratio
from .workers import PEER_LIMIT, race, rust

SELECTIONS = ("(*LONGEST)", "(*SHORTEST)", "(*MAXIMAL)", "(*MINIMAL)", "(*DISJOINT)")


def selection(report: Report, scale: float) -> None:
    ratios: dict[str, dict[str, float]] = {}
    for task in tasks():
        document = document_for(task, scale)
        jobs = {option: rust("spanex", option + task.pattern, document) for option in ("", *SELECTIONS)}
        peer = rust("regex", dialects.with_unique_names(task.pattern), document, PEER_LIMIT)
        results = race({**jobs, "regex": peer}, same_answer=False)
        key = "search" if task.by_line else "index"
        for option in SELECTIONS:
            ratios.setdefault(f"`{option}` / plain, index", {})[task.name] = ratio(results, option, "", key)
        if "regex" in results:
            against = ratios.setdefault("`(*DISJOINT)` / `captures_iter`, search", {})
            against[task.name] = ratio(results, "(*DISJOINT)", "regex", "search")
    rows = [summary(label, by_task) for label, by_task in ratios.items()]
    header = ["ratio of times", "most on", "patterns", "geometric mean", "least", "most"]
    report.table("selection", header, rows, labels=2)


def summary(label: str, by_task: dict[str, float]) -> list[str]:
    figures = [figure(summarise(by_task.values())) for summarise in (geometric_mean, min, max)]
    return [label, max(by_task, key=by_task.__getitem__), str(len(by_task)), *figures]
