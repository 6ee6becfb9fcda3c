"""Measures, and rewrites the tables and plots of docs/performance.md. `make bench-engine` runs it."""

import argparse
import os
import platform
import re
import shutil
import subprocess
import time
from importlib.metadata import version
from pathlib import Path

from . import (
    command,
    dictionaries,
    everyday,
    fast_paths,
    growth,
    paper,
    peers,
    selection,
    sequences,
    word_lists,
)
from .report import Report
from .spellings.hunt import spellings
from .workers import BUILD

PAGE = Path(__file__).resolve().parents[2] / "docs" / "performance.md"
SECTIONS = {
    "peers": peers.typical,
    "everyday": everyday.everyday,
    "selection": selection.selection,
    "command": command.command,
    "sequences": sequences.sequences,
    "spellings": spellings,
    "count": peers.count,
    "length": paper.length,
    "gap": paper.gap,
    "variables": dictionaries.variables,
    "dictionary": word_lists.dictionary,
    "histogram": paper.histogram,
    "growth": growth.growth,
    "fast-paths": fast_paths.fast_paths,
    "losses": peers.hard,
}


def package_version(package: str) -> str:
    return subprocess.check_output(["dpkg-query", "-Wf", "${source:Upstream-Version}", package], text=True)


def machine() -> str:
    processor = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", processor)
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    vectors = (
        "with AVX-512" if "avx512vbmi" in processor else "with AVX2" if "avx2" in processor else "no AVX2"
    )
    rust = subprocess.check_output(["rustc", "--version"], text=True).split()[1]
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"
        f"{' of a virtual machine' * ('hypervisor' in processor)}, "
        f"{vectors}, {memory:.0f} GiB.\n"
        f"{platform.freedesktop_os_release()['PRETTY_NAME']}, Rust {rust}, "
        f"pyrematch {version('pyrematch')}, Hyperscan {package_version('libhyperscan-dev')}, "
        f"PCRE2 {package_version('libpcre2-dev')}, ripgrep {package_version('ripgrep')}, "
        f"seqkit {package_version('seqkit')}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="compare", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--scale", type=float, default=1, help="shortens the documents, and writes to a copy")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; there are {', '.join(SECTIONS)}")
    if not 0.01 <= arguments.scale <= 1:
        parser.error("the scale must be between 0.01 and 1")

    report = Report(PAGE if arguments.scale == 1 else Path(shutil.copy(PAGE, BUILD)))
    report.block("machine", machine())
    for name in arguments.sections or SECTIONS:
        began = time.monotonic()
        SECTIONS[name](report, arguments.scale)
        print(f"Measured {name} in {time.monotonic() - began:.0f} s, for {report.page}\n", flush=True)


main()
