"""The `spanex` command beside `seqkit locate`, on both strands of real genomes."""

import gzip
import random
from pathlib import Path
from tempfile import TemporaryDirectory

from .command import Command, race, spanex
from .corpora import GENOMES
from .report import Report, milliseconds
from .workers import BUILD

MOTIF_COUNT, MOTIF_LENGTH = 100, 12
# What is searched for, and the flags of spanex and of seqkit. The third is a primer for 16S rRNA.
QUERIES = [
    ("a literal", "GAATTC", "-p GAATTC"),
    ("a degenerate motif", "--iupac GCCNNNNNGGC", "-d -p GCCNNNNNGGC"),
    ("2 mismatches", "--mismatches 2 AGAGTTTGATCCTGGCTCAG", "-m 2 -p AGAGTTTGATCCTGGCTCAG"),
]


def beside_seqkit(ours: Command, theirs: Command, genomes: Path, output: Path) -> list[str]:
    commands: dict[str, Command] = {
        "seqkit": ["seqkit", "locate", "-j1", "--bed", *theirs, genomes],
        "spanex": spanex("-j1", "--fasta", "--strand=both", "--bed", *ours, genomes),
    }
    seconds = race(commands, output)
    matches = output.read_bytes().count(b"\n")
    speedup = f"{seconds['seqkit'] / seconds['spanex']:.1f}"
    return [f"{matches:,}", *map(milliseconds, seconds.values()), speedup]


def sequences(report: Report, scale: float) -> None:
    with TemporaryDirectory(dir=BUILD) as folder:
        plain, packed, motifs, output = (
            Path(folder) / name for name in ("a.fa", "a.fa.gz", "m.fa", "output")
        )
        text = GENOMES.prefix(GENOMES.size() * scale).text().encode()
        plain.write_bytes(text)
        packed.write_bytes(gzip.compress(text, compresslevel=6))
        draw = random.Random(1)
        drawn = ("".join(draw.choices("ACGT", k=MOTIF_LENGTH)) for _ in range(MOTIF_COUNT))
        motifs.write_text("".join(f">m{number}\n{motif}\n" for number, motif in enumerate(drawn)))
        queries: list[tuple[str, Command, Command]] = [
            (name, [*ours.split()], [*theirs.split()]) for name, ours, theirs in QUERIES
        ]
        queries.append((f"{MOTIF_COUNT} motifs of {MOTIF_LENGTH} bases", ["-f", motifs], ["-f", motifs]))
        rows = [
            [name, kind, *beside_seqkit(ours, theirs, genomes, output)]
            for kind, genomes in (("plain", plain), ("gzip", packed))
            for name, ours, theirs in queries
        ]
        report.table(
            "seqkit", ["query", "file", "matches", "seqkit", "spanex", "seqkit / spanex"], rows, labels=2
        )
