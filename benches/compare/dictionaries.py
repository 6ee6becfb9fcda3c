"""Queries that are built from lists of words."""

from . import queries
from .corpora import ENGLISH, MB, WORDS
from .report import Report, figure, megabytes, milliseconds, ratio, total
from .workers import BUILD, PEER_LIMIT, race, rust


def variables(report: Report, scale: float) -> None:
    document = ENGLISH.prefix(10 * MB * scale)
    rows = []
    for count in range(1, len(queries.PAIRS) + 1):
        pattern = queries.as_pattern(queries.PAIRS[:count])
        results = race(
            {
                "pattern": rust("spanex", pattern, document),
                "follows": rust("spanex", [pair.expression() for pair in queries.PAIRS[:count]], document),
                "matrix": rust("matrix", pattern, document, PEER_LIMIT),
            }
        )
        own = results["pattern"]
        index = [figure(document.length / MB / own["index"]), megabytes(own["bytes"])]
        rows.append(
            [
                str(2 * count),
                f"{own['mappings']:,}",
                *index,
                total(results, "pattern"),
                total(results, "matrix"),
                total(results, "follows"),
                figure(ratio(results, "follows", "pattern")),
            ]
        )
    report.table(
        "variables",
        [
            "variables",
            "mappings",
            "index MB/s",
            "index MB",
            "total ms",
            "matrix form ms",
            "by follows, ms",
            "follows / pattern",
        ],
        rows,
        labels=0,
    )


def dictionary(report: Report, scale: float) -> None:
    document = ENGLISH.prefix(10 * MB * scale)
    words = sorted(set(WORDS.path().read_text().split()))
    rows = []
    for count in (1000, 10_000, 100_000):
        path = BUILD / f"words-{count}"
        path.write_text("\n".join(words[index * len(words) // count] for index in range(count)))
        query = {"variable": "word", "file": path}
        results = race({engine: rust(engine, query, document) for engine in ("spanex", "aho-corasick")})
        times = [milliseconds(result[key]) for result in results.values() for key in ("compile", "search")]
        scan = figure(ratio(results, "spanex", "aho-corasick", "search"))
        rows.append([f"{count:,}", f"{results['spanex']['mappings']:,}", *times, scan])
    header = [
        "words",
        "mappings",
        "compile ms",
        "scan ms",
        "aho-corasick, build ms",
        "its scan ms",
        "ratio of scans",
    ]
    report.table("dictionary", header, rows, labels=0)
