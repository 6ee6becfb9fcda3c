"""What each fast path gains, on a query that it is meant for. The worker for this can switch paths off."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from .corpora import DNA, ENGLISH, PROTEIN, PYTHON, SERVER_LOG
from .everyday import document_for
from .everyday_patterns import Task, commonest, tasks
from .report import Report, figure, milliseconds, ratio
from .workers import BUILD, Job, race, rust

SOURCE = Path(__file__).resolve().parents[2] / "src" / "util" / "fast_paths.rs"
# Two processes can differ in speed by as much as a small gain, so the median of several races counts.
RACES = 5
MONTHS = "January|February|March|April|May|June|July|August|September|October|November|December"
OCTET = r"(?:25[0-5]|2[0-4]\d|1?\d?\d)"


@dataclass(frozen=True)
class Case:
    task: Task
    engine: str = "spanex"
    # A factor on the document's length, for a query that is slow without its fast path.
    share: float = 1


def purposes() -> dict[str, str]:
    """The name and the comment of each fast path."""
    listed = SOURCE.read_text().split("\nfast_paths! {")[1].split("\n}")[0]
    entries = re.findall(r"((?:\s*///.*)+)\s*(\w+),", listed)
    return {name: " ".join(comment.replace("///", "").split()) for comment, name in entries}


def keywords(count: int, least: int) -> Task:
    choice = "|".join(commonest(ENGLISH, rf"\b[a-z]{{{least},}}\b", 3 * count)[-count:])
    return Task(f"{count:,} keywords of {least} letters or more", ENGLISH, f"(?:{choice})")


def case(task: Task, engine: str = "spanex", share: float = 1) -> Case:
    """A task with no name is shown by its pattern."""
    return Case(replace(task, name=task.name or f"`{task.pattern}`"), engine, share)


def cases() -> dict[str, Case]:
    everyday = {task.name: Case(task) for task in tasks()}

    login = Task("", SERVER_LOG, r"Invalid user (?<user>\w+) ", by_line=True)
    stride_then_gap = Task("", DNA, "(?<a>TTAC).{0,300}(?:...){0,100}(?<b>GG)")
    return {
        "Vectors": everyday["failed login"],
        "NarrowedEnds": case(Task("", ENGLISH, r"(*MAXIMAL)\w+")),
        "DroppedTail": case(Task("", ENGLISH, r"(?s)^.*\b(?<m>whale)\b.*$")),
        "Tries": case(keywords(3000, 4), share=0.25),
        "TriePrefixes": case(keywords(3000, 6)),
        "KeywordClues": case(keywords(300, 11)),
        "ShortChoices": case(Task("IPv4 address", SERVER_LOG, rf"\b{OCTET}(?:\.{OCTET}){{3}}\b")),
        "LocalGroups": case(Task("", ENGLISH, r"\bthe\W+(?:\w+\W+){0,50}of\b")),
        "UnrolledTurns": case(Task("", PYTHON, r"\b\w+\((?:[^()]|\([^()]*\))*\)")),
        "Clues": everyday["100 lint rules"],
        "Grams": case(keywords(1000, 10)),
        "Outlines": case(
            Task("day and month", ENGLISH, rf"(?i)\b(?:\d\d? (?:{MONTHS})|(?:{MONTHS}) \d\d?)\b")
        ),
        "Columns": everyday["snake-case name"],
        "DenseSpread": case(Task("", ENGLISH, r"\b(?<a>\w+) (?<b>\w+) (?<c>\w+)\b")),
        "Leaps": case(Task("", DNA, "(?<a>AT)(?:.{21}){0,100}(?<b>GGAT)")),
        "ShortDocuments": everyday["assignment line"],
        "RequiredBytes": case(Task("", SERVER_LOG, r"\b(?<user>\w+)@(?<host>\w+)\b", by_line=True)),
        "LeadingRepeat": case(Task("", PYTHON, r"\b(?<object>\w+)\.(?<method>\w+)\(", by_line=True)),
        "BacktrackFromBytes": everyday["book title"],
        "BacktrackFromClues": case(Task("", PYTHON, r"\b\w+\((?:[^()]|\([^()]*\))*\)")),
        "Thinning": case(Task("", DNA, "(*DISJOINT)(?:[ACGT]|NN|AC)+"), share=0.25),
        "Skim": case(login, "many"),
        "InPlace": case(Task("", ENGLISH, "(?s)Chaucer.{0,1000}Milton"), "stream"),
        "OneToOne": everyday["test result line"],
        "ShiftedLanes": case(Task("", DNA, "(?<a>[AG]..)(?<b>...)(?<c>...)")),
        "FixedShapes": case(Task("", DNA, "(?<forward>.{20}).GG|CC.(?<reverse>.{20})")),
        "Unfolding": case(Task("", ENGLISH, r"\b\w+(?:'s)?\b")),
        "Overlays": case(stride_then_gap, share=0.1),
        "OverlayEdges": case(Task("", DNA, "(?<a>TTAC).{0,30}(?:...){0,1000}(?<b>GG)"), "build"),
        "LastSpans": case(Task("", PROTEIN, r"[KR][^KR\n]{0,9}[A-Z]")),
        "WholePaths": case(Task("", ENGLISH, r"\b(?<a>\w+) (?<b>\w+) (?<c>\w{1,3})")),
        "MatrixStarts": replace(everyday["promoter"], engine="matrix"),
        "MatrixShifts": case(Task("", DNA, "TTAC.{0,200}CACC"), "matrix", 0.25),
    }


def without(path: str, job: Job) -> Job:
    return replace(job, command=["env", f"SPANEX_OFF={path}", str(BUILD / "switches"), *job.command[1:]])


def fast_paths(report: Report, scale: float) -> None:
    rows, by_path = [], cases()
    for path, purpose in purposes().items():
        case = by_path[path]
        job = rust(case.engine, case.task.pattern, document_for(case.task, scale * case.share))
        races = [race({"on": without("", job), "off": without(path, job)}) for _ in range(RACES)]
        key = "search" if "search" in races[0]["on"] else "total"
        results = sorted(races, key=lambda results: ratio(results, "off", "on", key))[RACES // 2]
        query = f"{case.task.name}, on {case.task.corpus.name}" + " by line" * case.task.by_line
        gain = figure(ratio(results, "off", "on", key))
        rows.append([f"`{path}`", purpose, query, milliseconds(results["on"][key]), gain])
    report.table("fast-paths", ["path", "what it does", "query", "ms", "off / on"], rows, labels=3)
