"""spanex beside REmatch, Hyperscan and the naive baseline."""

from dataclasses import dataclass
from statistics import geometric_mean

from . import dialects, workers
from .corpora import DNA, ENGLISH, MB, PROTEIN, RUSSIAN, Corpus
from .report import NOT_RUN, Report, figure, megabytes, milliseconds, ratio, total
from .workers import PEER_LIMIT, Reply, race, rust

COLUMNS = {
    "spanex": "spanex",
    "matrix": "matrix form",
    "rematch": "REmatch",
    "hyperscan": "Hyperscan",
    "naive": "naive",
}


@dataclass(frozen=True)
class Workload:
    corpus: Corpus
    megabytes: float
    pattern: str
    by_line: bool = False

    def jobs(self, scale: float) -> dict[str, workers.Job]:
        document = self.corpus.prefix(self.megabytes * MB * scale, self.by_line)
        jobs = {
            "spanex": rust("spanex", self.pattern, document),
            "matrix": rust("matrix", self.pattern, document, PEER_LIMIT),
            "hyperscan": workers.hyperscan(self.pattern, document),
        }
        # REmatch has no word boundary, and a call for each line would measure Python.
        if r"\b" not in self.pattern and not self.by_line:
            jobs["rematch"] = workers.rematch(self.pattern, document)
        if not dialects.variables(self.pattern):
            jobs["naive"] = rust("naive", self.pattern, document, PEER_LIMIT)
        return jobs


TYPICAL = [
    Workload(DNA, 5, "TTAC.{0,10}CACC"),
    Workload(DNA, 5, "TTAC.{0,100}CACC"),
    Workload(DNA, 5, "(?<site>AGGAGG).{4,12}(?<start>[AG]TG)"),
    Workload(DNA, 0.2, "TTAC.*CACC"),
    Workload(DNA, 0.3, "[ACGT]{8}"),
    Workload(PROTEIN, 5, "N[^P\\n][ST][^P\\n]"),
    Workload(PROTEIN, 5, "(?<first>C..C).{10,30}(?<second>C..C)"),
    Workload(ENGLISH, 5, "Chaucer"),
    Workload(ENGLISH, 5, "(?s)(?<metal>iron|copper|silver|gold).{0,50}(?<use>coin|wire|plate|ore)"),
    Workload(ENGLISH, 5, r" (?<adverb>\w+ly) (?<verb>\w+ed) "),
    Workload(ENGLISH, 5, r"\[(?<year>\d{4}) (?<source>[A-Z][a-z]+)\]"),
    Workload(ENGLISH, 1, r"\W(?<word>\w+)\W"),
    Workload(RUSSIAN, 3.5, "(?s)(?<who>женщин|мужчин).{0,40}(?<verb>[а-я]+ет) "),
]

# Chosen to be hard for spanex.
HARD = [
    Workload(ENGLISH, 5, "Chaucer", by_line=True),
    Workload(ENGLISH, 0.001, r"\w+ing\W"),
    Workload(DNA, 1, "TTAC.{0,30000}CACC"),
    Workload(DNA, 1, "GATC[ACGT]*A[ACGT]{20}GAATTC"),
    Workload(DNA, 1, "GG(?:A|CT|T){5,50}CC"),
    Workload(DNA, 1, "TA(?:.{0,1000}GC|.{0,500}CC|.{50,2000}GG)"),
    Workload(ENGLISH, 5, r"\b(?<first>\w+) (?<second>\w+) (?<third>\w+)\b"),
]


def compare(report: Report, name: str, workloads: list[Workload], scale: float) -> list[dict[str, Reply]]:
    rows, races = [], []
    for workload in workloads:
        jobs = workload.jobs(scale)
        results = race(jobs)
        races.append(results)
        text = f"{workload.corpus.name}, {workload.megabytes * scale:g} MB" + ", by line" * workload.by_line
        times = [total(results, engine) if engine in jobs else NOT_RUN for engine in COLUMNS]
        rows.append([f"`{workload.pattern}`", text, f"{results['spanex']['mappings']:,}", *times])
    report.table(name, ["pattern", "text", "mappings", *COLUMNS.values()], rows, labels=2)
    return races


def typical(report: Report, scale: float) -> None:
    races = compare(report, "peers", TYPICAL, scale)
    rows = []
    for slow, fast in (
        ("rematch", "spanex"),
        ("rematch", "matrix"),
        ("naive", "spanex"),
        ("spanex", "hyperscan"),
    ):
        ratios = [ratio(results, slow, fast) for results in races if slow in results and fast in results]
        summary = [figure(summarise(ratios)) for summarise in (geometric_mean, min, max)]
        rows.append([f"{COLUMNS[slow]} / {COLUMNS[fast]}", str(len(ratios)), *summary])
    report.table("ratios", ["ratio of times", "workloads", "geometric mean", "least", "most"], rows)


def hard(report: Report, scale: float) -> None:
    compare(report, "losses", HARD, scale)


def count(report: Report, scale: float) -> None:
    document = DNA.prefix(DNA.size() * scale)
    pattern, absent = "TTAC.*CACC", "GATTACAGATTACAGATTACA"
    expected = count_pairs(document.path.read_bytes()[: document.length], b"TTAC", b"CACC")
    rows = []
    tasks = {
        f"count `{pattern}`": rust("count", pattern, document),
        "count `TTAC`": rust("count", "TTAC", document),
        "count `CACC`": rust("count", "CACC", document),
        f"scan for `{absent}`": rust("count", absent, document),
    }
    results = race(tasks, same_answer=False)
    counted, *_, scanned = tasks
    workers.check(tasks[counted], results[counted], {"mappings": expected})
    for task, result in results.items():
        times = [milliseconds(result["total"]), figure(ratio(results, task, scanned))]
        rows.append([task, f"{result['mappings']:,}", *times])
    report.table(
        "count", [f"on {megabytes(document.length)} MB of DNA", "mappings", "ms", "over the scan"], rows
    )


def count_pairs(text: bytes, first: bytes, second: bytes) -> int:
    """The ways to pick `first` and then `second`, counted without spanex."""
    pairs, firsts = 0, 0
    next_first, at = text.find(first), text.find(second)
    while at >= 0:
        while 0 <= next_first <= at - len(first):
            firsts += 1
            next_first = text.find(first, next_first + 1)
        pairs += firsts
        at = text.find(second, at + 1)
    return pairs
