"""Time and memory at ten times the document, on dense, sparse and hostile input."""

from .corpora import DNA, ENGLISH, MB
from .report import Report, figure, megabytes, milliseconds, ratio
from .workers import race, rust

CYCLES = "|".join(f"(?:.{{{prime}}})+" for prime in (2, 3, 5, 7, 11, 13, 17))
CASES = [
    ("sparse", ENGLISH, 4, "(?s)Chaucer.{0,1000}Milton"),
    ("dense", ENGLISH, 4, r"\b\w+\b"),
    ("quadratically many mappings", DNA, 4, "TTAC.*CACC"),
    ("exponentially many sets of states", DNA, 0.2, f"(?<x>A).*[AC]{'[ACGT][ACGTN]' * 12}(?<y>G|TT)"),
    ("level sets that never merge", DNA, 0.01, f"(?<x>A)(?:{CYCLES})(?<y>CGT)"),
]


def growth(report: Report, scale: float) -> None:
    rows = []
    for name, corpus, size, pattern in CASES:
        documents = {"short": corpus.prefix(size * MB * scale), "long": corpus.prefix(10 * size * MB * scale)}
        jobs = {key: rust("build", pattern, document) for key, document in documents.items()}
        results = race(jobs, same_answer=False)
        short = results["short"]
        time = [milliseconds(short["total"]), figure(ratio(results, "long", "short"))]
        index = [megabytes(short["bytes"]), figure(ratio(results, "long", "short", "bytes"))]
        peak = [megabytes(results[key]["peak"]) for key in documents]
        rows.append([name, f"{size * scale:g}", *time, *index, *peak])
    header = [
        "input",
        "MB",
        "ms",
        "tenfold / that",
        "index MB",
        "tenfold / that",
        "peak MB",
        "tenfold, peak MB",
    ]
    report.table("growth", header, rows)
