"""Runs each engine in a process of its own, and times them in turns.

A worker loads its document and then answers each line of its input with a line of JSON:

- `time`: the `total` seconds of one run, and its number of `mappings`;
- `answer`: the number of `mappings`, and their `digest`;
- `delay` (spanex only): the delays between mappings.

An engine that declines the job answers with the reason, as `refused`.
"""

import json
import os
import select
import subprocess
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from . import dialects
from .corpora import Document

BUILD = Path(os.environ["SPANEX_BENCH_DIR"])
ROUNDS = 7
# After two rounds, an engine that has used this many seconds sits out the rest.
TURN_BUDGET = 0.6
# The seconds that a peer or the matrix form may take for one run, and that anything else may.
PEER_LIMIT, LIMIT = 3, 120

Reply = dict[str, Any]
# A pattern, or an expression that benches/worker/query.rs reads.
Query = str | dict[str, Any] | list["Query"]


@dataclass(frozen=True)
class Job:
    command: list[str]
    limit: float = LIMIT
    # The job whose answer this one's must equal, if that is not the first of the race.
    reference: Self | None = None
    # Whether the race goes on without an engine that refuses.
    may_refuse: bool = False


class RefusedError(Exception):
    """The engine cannot run the query."""


def rust(engine: str, query: Query, document: Document, limit: float = LIMIT) -> Job:
    job = {"engine": engine, "query": query, **vars(document)}
    return Job([str(BUILD / "worker"), json.dumps(job, default=str)], limit)


def rematch(pattern: str, document: Document) -> Job:
    arguments = [dialects.reql(pattern), str(document.path), str(document.length)]
    variables = dialects.variables(pattern) or ["match"]
    return Job([sys.executable, "-B", "-m", "compare.rematch_worker", *arguments, *variables], PEER_LIMIT)


def c_command(worker: str, pattern: str, document: Document) -> list[str]:
    """Unicode slows these engines, so it is on only where the answer needs it."""
    unicode = not (pattern.isascii() and document.text().isascii())
    numbers = (document.length, unicode, document.by_line)
    return [str(BUILD / worker), pattern, str(document.path), *(str(int(n)) for n in numbers)]


def hyperscan(pattern: str, document: Document) -> Job:
    """Its match ends are checked against those of spanex, as empty spans."""
    bare = dialects.without_variables(pattern)
    ends = rust("spanex", f"(?:{bare})(?<end>)", document)
    return Job(c_command("hyperscan", bare, document), reference=ends)


def pcre2(pattern: str, document: Document) -> Job:
    return Job(c_command("pcre2", dialects.with_variable(pattern), document), PEER_LIMIT)


class Worker:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.process = subprocess.Popen(job.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()

    def ask(self, request: str, limit: float = LIMIT) -> Reply:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(f"{request}\n".encode())
        if not select.select([self.process.stdout], [], [], limit)[0]:
            self.process.kill()
            raise TimeoutError(f"no reply in {limit} s from {self.job.command}")
        if not (line := self.process.stdout.readline()):
            raise SystemExit(f"This worker failed: {self.job.command}")
        reply: Reply = json.loads(line)
        if "refused" in reply:
            raise RefusedError(f"{reply['refused']}, from {self.job.command}")
        return reply


def ask_once(job: Job, request: str) -> Reply:
    with Worker(job) as worker:
        return worker.ask(request)


def race(jobs: Mapping[str, Job], same_answer: bool = True) -> dict[str, Reply]:
    """The least of each figure for each job that keeps to its limit. Stops on a wrong answer.

    A job that may refuse, and does, has no figures in its reply.
    The jobs take turns, so that a slow spell of the machine falls on all of them.
    """
    runs: dict[str, list[Reply]] = {}
    with ExitStack() as stack:
        workers, expected = {}, None
        for name, job in jobs.items():
            worker = stack.enter_context(Worker(job))
            try:
                runs[name] = [worker.ask("time", job.limit)]
            except TimeoutError:
                if job.limit == LIMIT:
                    raise
                continue
            except RefusedError:
                if not job.may_refuse:
                    raise
                runs[name] = [{}]
                continue
            workers[name] = worker
            if same_answer:
                answer = worker.ask("answer")
                expected = expected or answer
                check(job, answer, ask_once(job.reference, "answer") if job.reference else expected)
        for turn in range(1, ROUNDS):
            for name, worker in workers.items():
                if turn < 2 or sum(run["total"] for run in runs[name]) < TURN_BUDGET:
                    runs[name].append(worker.ask("time"))
    return {name: least(replies) for name, replies in runs.items()}


def check(job: Job, answer: Reply, expected: Reply) -> None:
    for key in ("mappings", "digest"):
        if answer.get(key) != expected.get(key):
            raise SystemExit(
                f"The answers differ in {key}: {answer[key]} for {expected[key]}, from {job.command}"
            )


def least(replies: list[Reply]) -> Reply:
    return {key: min(reply[key] for reply in replies) for key in replies[0] if key != "digest"}
