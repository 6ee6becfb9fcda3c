"""The experiments on DNA of the paper's section 7, and its histograms of delays."""

from collections.abc import Callable, Mapping

from . import plots, queries
from .corpora import DNA, ENGLISH, MB, Document
from .plots import Panel, Points
from .report import NOT_RUN, Report, figure, megabytes, milliseconds, total
from .workers import PEER_LIMIT, Job, Query, Reply, ask_once, race, rust

LENGTHS = (0.1, 0.3, 1, 3, 10, 30, 100, 250)
GAPS = (10, 30, 100, 300, 1000, 3000, 10_000)
FORMS = {"spanex": "spanex", "matrix form": "matrix"}

# For each value on the x axis, the figures of each engine that gave any.
Sweep = Mapping[float, Mapping[str, Reply]]


def fragments(gap: int) -> str:
    return f"TTAC.{{0,{gap}}}CACC"


def delays(job: Job) -> Reply:
    reply = ask_once(job, "delay")
    return {**reply, "maximum": max((delay for delay, _ in reply["histogram"]), default=0)}


def series(sweep: Sweep, engine: str, value: Callable[[float, Reply], float]) -> Points:
    return [(x, value(x, results[engine])) for x, results in sweep.items() if engine in results]


def delay_panel(sweep: Sweep, engines: list[str], log: bool) -> Panel:
    def points(engine: str, key: str) -> Points:
        return series(sweep, engine, lambda _, result: result[key])

    return Panel(
        "Delay (ns)", {f"{e}, {key}": points(e, key) for e in engines for key in ("mean", "maximum")}, log
    )


def length(report: Report, scale: float) -> None:
    sweep: dict[float, dict[str, Reply]] = {}
    rows = []
    for size in (size * scale for size in LENGTHS):
        job = rust("spanex", fragments(1000), Document(DNA.path(), int(size * MB)))
        result = race({"spanex": job}, same_answer=False)["spanex"] | delays(job)
        sweep[size] = {"spanex": result}
        index = [figure(size / result["index"]), megabytes(result["bytes"])]
        delay = [figure(result[key]) for key in ("mean", "maximum", "clock")]
        rows.append([f"{size:g}", f"{result['mappings']:,}", *index, *delay])
    header = ["MB", "mappings", "index MB/s", "index MB", "mean delay ns", "maximum delay ns", "clock ns"]
    report.table("length", header, rows, labels=0)
    speed = series(sweep, "spanex", lambda size, result: size / result["index"])
    density = series(sweep, "spanex", lambda size, result: result["bytes"] / (size * MB))
    panels = [
        delay_panel(sweep, ["spanex"], log=False),
        Panel("Index speed (MB/s)", {"spanex": speed}, log=False),
        Panel("Index size (bytes a letter)", {"spanex": density}, log=False),
    ]
    plots.lines(report.plot_path("length"), "document length (MB)", panels)


def gap(report: Report, scale: float) -> None:
    document = DNA.prefix(10 * MB * scale)
    sweep: dict[float, dict[str, Reply]] = {}
    engines = {**FORMS, "naive": "naive"}
    rows = []
    for k in GAPS:
        jobs = {name: rust(engine, fragments(k), document, PEER_LIMIT) for name, engine in engines.items()}
        results = sweep[k] = race(jobs)
        for form in FORMS.keys() & results.keys():
            results[form] |= delays(jobs[form])
        # An engine that passes the limit would pass it at each wider gap too.
        engines = {name: engines[name] for name in results}
        own = results["spanex"]
        index = [
            milliseconds(own["index"]),
            megabytes(own["bytes"]),
            figure(own["mean"]),
            figure(own["maximum"]),
        ]
        times = [total(results, name) if name in jobs else NOT_RUN for name in (*FORMS, "naive")]
        rows.append([f"{k:,}", f"{own['mappings']:,}", *index, *times])
    header = ["k", "mappings", "index ms", "index MB", "mean delay ns", "maximum delay ns", "total ms"]
    report.table("gap", [*header, "matrix form, total ms", "naive, total ms"], rows, labels=0)

    def panel(title: str, key: str, unit: float, names: list[str]) -> Panel:
        return Panel(
            title, {name: series(sweep, name, lambda _, result: result[key] / unit) for name in names}
        )

    panels = [
        panel("Index time (ms)", "index", 1e-3, [*FORMS]),
        panel("Index size (MB)", "bytes", MB, [*FORMS]),
        delay_panel(sweep, [*FORMS], log=True),
        panel("Total time (ms)", "total", 1e-3, [*FORMS, "naive"]),
    ]
    plots.lines(report.plot_path("gap"), "k", panels)


def histogram(report: Report, scale: float) -> None:
    cases: dict[str, tuple[Query, Document]] = {
        fragments(1000): (fragments(1000), DNA.prefix(2 * MB * scale)),
        "Dictionaries, 10 variables": (queries.as_pattern(queries.PAIRS), ENGLISH.prefix(10 * MB * scale)),
    }
    panels = {
        title: {name: delays(rust(engine, *case))["histogram"] for name, engine in FORMS.items()}
        for title, case in cases.items()
    }
    plots.histograms(report.plot_path("delays"), panels)
