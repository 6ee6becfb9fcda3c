"""The `spanex` command: beside ripgrep, on two threads, and on a long pipe."""

import os
import subprocess
import time
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from .corpora import DNA, MB, SERVER_LOG, Corpus
from .report import Report, figure, megabytes, milliseconds
from .workers import BUILD

LENGTH, PIPE_LENGTH, ROUNDS = 90 * MB, 1000 * MB, 7
# Commands that take more seconds than this together get two rounds.
SLOW = 3
# No two matches of these overlap, so both programs print the same matches.
WITH_A_LITERAL = [
    r"Failed password",
    r"\bInvalid user \w+\b",
    r"\bsshd\[\d+\]",
    r"\b(?:denied|refused|timeout)\b",
]
WITHOUT_A_LITERAL = [r"\b[A-Z][a-z]{2} +\d{1,2}\b", r"\b[0-9a-f]{12,}\b", r"\b[A-Z]{4,}\b"]
# Counting the first takes far longer than reading the text, and the second a few times as long.
COSTLY = [r"\b(?<a>\w+)\b.{1,40}\b(?<b>[a-z]+)\b.{1,40}:", r"\b(?<key>\w+)=.{0,80}\b(?<number>\d+)\b"]
PIPED = [(SERVER_LOG, r"\b\d{1,3}(?:\.\d{1,3}){3}\b"), (DNA, "TTAC.{0,1000}CACC")]

Command = list[str | Path]


def spanex(*arguments: str | Path) -> Command:
    return [os.environ["SPANEX_COMMAND"], *arguments]


def race(commands: Mapping[str, Command], output: Path) -> dict[str, float]:
    """The least seconds of each, in turns. All must print as many lines, or the same single line."""
    seconds = dict.fromkeys(commands, float("inf"))
    answers = set()
    for turn in range(ROUNDS):
        if turn >= 2 and sum(seconds.values()) > SLOW:
            break
        for name, arguments in commands.items():
            with output.open("wb") as file:
                began = time.perf_counter()
                subprocess.run(arguments, stdout=file, check=True)
                seconds[name] = min(seconds[name], time.perf_counter() - began)
            printed = output.read_bytes()
            answers.add(printed if (lines := printed.count(b"\n")) == 1 else lines)
    if len(answers) != 1:
        raise SystemExit(f"The answers differ: {answers}, from {commands}")
    return seconds


def beside_ripgrep(pattern: str, log: Path, output: Path) -> list[str]:
    commands: dict[str, Command] = {
        "ripgrep": ["rg", "--no-config", "-j1", "-no", pattern, log],
        "whole": spanex("-j1", pattern, log),
        "lines": spanex("-j1", "--lines", pattern, log),
    }
    seconds = race(commands, output)
    matches = output.read_bytes().count(b"\n")
    ratios = [f"{seconds[name] / seconds['ripgrep']:.2f}" for name in ("whole", "lines")]
    return [f"`{pattern}`", f"{matches:,}", *map(milliseconds, seconds.values()), *ratios]


def on_threads(pattern: str, flags: list[str], log: Path, output: Path) -> list[str]:
    one, two = (spanex("-c", "-j", count, *flags, pattern, log) for count in "12")
    twice: Command = ["sh", "-c", '"$@" >/dev/null & "$@" && wait $!', "sh", *one]
    seconds = race({"one": one, "two": two, "twice": twice}, output)
    speedups = [f"{seconds['one'] / each:.2f}" for each in (seconds["two"], seconds["twice"] / 2)]
    return [
        f"`{pattern}`",
        "".join(flags),
        milliseconds(seconds["one"]),
        milliseconds(seconds["two"]),
        *speedups,
    ]


def through_a_pipe(corpus: Corpus, pattern: str, length: int, peak: Path) -> list[str]:
    """GNU time takes the peak, as that of a direct child would start from this process's own."""
    text = corpus.path().read_bytes()
    began = time.perf_counter()
    arguments: Command = ["/usr/bin/time", "-f%M", "-o", peak, *spanex(pattern)]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        assert process.stdin
        for start in range(0, length, len(text)):
            process.stdin.write(text[: length - start])
    if process.returncode:
        raise SystemExit(f"This failed: {arguments}")
    seconds = time.perf_counter() - began
    text_name = f"{corpus.name}, {length // MB:,} MB"
    return [f"`{pattern}`", text_name, figure(seconds), megabytes(1024 * int(peak.read_text()))]


def command(report: Report, scale: float) -> None:
    with TemporaryDirectory(dir=BUILD) as folder:
        log, output = Path(folder) / "log", Path(folder) / "output"
        log.write_bytes(SERVER_LOG.path().read_bytes() * round(LENGTH * scale / SERVER_LOG.size()))
        header = ["pattern", "matches", "rg", "spanex", "with `--lines`", "spanex / rg", "`--lines` / rg"]
        rows = [beside_ripgrep(pattern, log, output) for pattern in WITH_A_LITERAL + WITHOUT_A_LITERAL]
        report.table("ripgrep", header, rows)
        rows = [on_threads(pattern, flags, log, output) for pattern in COSTLY for flags in ([], ["--lines"])]
        header = ["pattern", "flags", "`-j1`", "`-j2`", "`-j1` / `-j2`", "two processes"]
        report.table("threads", header, rows, labels=2)
        rows = [through_a_pipe(*case, int(PIPE_LENGTH * scale), output) for case in PIPED]
        report.table("pipe", ["pattern", "text", "seconds", "peak MB"], rows, labels=2)
