"""Queries that are built from lists of words."""

from . import queries
from .corpora import ENGLISH, MB
from .report import Report, figure, megabytes, ratio, total
from .workers import PEER_LIMIT, race, rust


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
