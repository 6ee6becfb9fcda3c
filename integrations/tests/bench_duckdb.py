"""Times the functions beside DuckDB's own on a million log lines."""

import time

import duckdb
from duckdb_host import connect, make_log_table

LINES = 1_000_000
TURNS = 5
# No two matches overlap, so an ordinary search finds the same. Each pattern has one variable, as
# regexp_extract_all gives one group.
PATTERNS = [r" (?P<address>[a-z0-9]+@[a-z]+)\.org", r"\b(?P<number>\d+)\b"]
TESTING = {
    "regexp_matches": "SELECT count(*) FROM log WHERE regexp_matches(line, $1)",
    "spanex_is_match": "SELECT count(*) FROM log WHERE spanex_is_match($1, line)",
}
LISTING = {
    "regexp_extract_all": "SELECT count(*), sum(strlen(text)) "
    "FROM (SELECT unnest(regexp_extract_all(line, $1, 1)) AS text FROM log)",
    "spanex_matches": "SELECT count(*), sum(strlen(text)) FROM log, spanex_matches($1, log.line)",
}


def race(db: duckdb.DuckDBPyConnection, pattern: str, queries: dict[str, str]) -> None:
    """The queries take turns, and must agree. Each is compared with the first."""
    times: dict[str, list[float]] = {name: [] for name in queries}
    answers = set()
    for _ in range(TURNS):
        for name, sql in queries.items():
            start = time.perf_counter()
            answers.add(db.execute(sql, [pattern]).fetchone())
            times[name].append(time.perf_counter() - start)
    if len(answers) != 1:
        raise SystemExit(f"{' and '.join(queries)} disagree on {pattern}: {answers}")
    best = [min(turns) for turns in times.values()]
    for name, seconds in zip(queries, best, strict=True):
        rate, ratio = LINES / seconds / 1e6, seconds / best[0]
        print(f"  {name:32} {rate:6.2f} million rows a second  {ratio:5.2f} times the first's time")


def main() -> None:
    with connect() as db:
        make_log_table(db, LINES)
        db.execute("SET threads = 1; SET enable_progress_bar = false")
        for pattern in PATTERNS:
            print(f"DuckDB {duckdb.__version__}, `{pattern}`")
            race(db, pattern, TESTING)
            race(db, pattern, LISTING)


if __name__ == "__main__":
    main()
