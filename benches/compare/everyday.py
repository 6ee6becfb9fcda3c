"""spanex beside PCRE2's JIT and Hyperscan on everyday patterns, with compiling left out."""

from dataclasses import replace
from statistics import geometric_mean

from . import workers
from .corpora import MB, SERVER_LOG, Document
from .everyday_patterns import Task, tasks
from .report import Report, figure, mappings, total
from .workers import PEER_LIMIT, Reply, race, rust

PEERS = {"stream": "as a stream", "pcre2": "PCRE2", "hyperscan": "Hyperscan"}
LENGTH = 4 * MB


def document_for(task: Task, scale: float) -> Document:
    # The only corpus that is too short to time, and so is repeated.
    if task.corpus is SERVER_LOG:
        return Document(task.corpus.path(), int(LENGTH * scale), task.by_line)
    return task.corpus.prefix(LENGTH * scale, task.by_line)


def measure(task: Task, document: Document) -> dict[str, Reply]:
    return race(
        {
            "spanex": rust("spanex", task.pattern, document, PEER_LIMIT),
            "stream": rust("stream", task.pattern, document, PEER_LIMIT),
            "pcre2": workers.pcre2(task.pattern, document),
            "hyperscan": replace(workers.hyperscan(task.pattern, document), may_refuse=True),
        }
    )


def seconds(results: dict[str, Reply], engine: str) -> float:
    """A run that was stopped counts as the limit, so that the summary leaves out no bad case."""
    return float(results[engine]["search"]) if engine in results else PEER_LIMIT


def summary(races: list[dict[str, Reply]], peer: str) -> list[str]:
    ratios = [
        seconds(results, peer) / seconds(results, "spanex") for results in races if results.get(peer) != {}
    ]
    figures = [figure(summarise(ratios)) for summarise in (geometric_mean, min, max)]
    return [f"{PEERS[peer]} / spanex", str(len(ratios)), str(sum(ratio > 1 for ratio in ratios)), *figures]


def everyday(report: Report, scale: float) -> None:
    rows, races = [], []
    for task in tasks():
        document = document_for(task, scale)
        results = measure(task, document)
        races.append(results)
        text = f"{task.corpus.name}, {document.length / MB:.2g} MB" + ", by line" * task.by_line
        times = [total(results, engine, "search") for engine in ("spanex", *PEERS)]
        rows.append([task.name, text, mappings(results, "spanex", "pcre2"), *times])
    report.table("everyday", ["pattern", "text", "mappings", "spanex", *PEERS.values()], rows, labels=2)
    header = ["ratio of times", "patterns", "spanex is faster on", "geometric mean", "least", "most"]
    report.table("everyday-ratios", header, [summary(races, peer) for peer in PEERS])
