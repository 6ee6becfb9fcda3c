"""Real text from Debian's packages, cached outside the tree. Run this module to fetch it all."""

import gzip
import os
import re
import subprocess
import tarfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "spanex" / "corpora"
MB = 1_000_000


@dataclass(frozen=True)
class Document:
    """The first `length` bytes of a file, which is repeated if it is shorter."""

    path: Path
    length: int
    by_line: bool = False

    def text(self) -> str:
        """Without the repeats."""
        with self.path.open("rb") as file:
            return file.read(self.length).decode()


@dataclass(frozen=True)
class Corpus:
    """The files of `package` whose paths match `members`, each through `clean`, in order of path."""

    name: str
    package: str
    members: str
    clean: Callable[[bytes], bytes]

    def path(self) -> Path:
        path = CACHE / self.name
        if not path.exists():
            CACHE.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=CACHE) as folder:
                draft = Path(folder) / self.name
                draft.write_bytes(
                    b"".join(map(self.clean, self._files(download(self.package, Path(folder)))))
                )
                draft.rename(path)
        return path

    def _files(self, package: Path) -> list[bytes]:
        files = {}
        with (
            subprocess.Popen(["dpkg-deb", "--fsys-tarfile", package], stdout=subprocess.PIPE) as unpack,
            tarfile.open(fileobj=unpack.stdout, mode="r|") as archive,
        ):
            for member in archive:
                if member.isfile() and re.search(self.members, member.name):
                    stream = archive.extractfile(member)
                    assert stream is not None
                    files[member.name] = stream.read()
        if not files:
            raise SystemExit(f"{package.name} has no file that matches {self.members}")
        return [files[name] for name in sorted(files)]

    def size(self) -> int:
        return self.path().stat().st_size

    def prefix(self, length: float, by_line: bool = False) -> Document:
        """At most `length` bytes, cut between two characters."""
        end = min(int(length), self.size())
        with self.path().open("rb") as file:
            file.seek(end)
            while (byte := file.read(1)) and byte[0] & 0xC0 == 0x80:
                end -= 1
                file.seek(end)
        return Document(self.path(), end, by_line)


def download(package: str, folder: Path) -> Path:
    if subprocess.run(["apt-get", "-qq", "download", package], cwd=folder, check=False).returncode:
        raise SystemExit(f"Cannot download {package}. Run `apt-get update` as root, and try again.")
    (archive,) = folder.glob("*.deb")
    return archive


def one_sequence(fasta: bytes) -> bytes:
    return re.sub(rb">.*|\s", b"", gzip.decompress(fasta)).upper()


def whole_lines(compressed: bytes) -> bytes:
    return gzip.decompress(compressed).rstrip() + b"\n"


def sequence_lines(fasta: bytes) -> bytes:
    records = re.split(rb"(?m)^>.*", gzip.decompress(fasta))[1:]
    return b"".join(re.sub(rb"\s", b"", record) + b"\n" for record in records)


def ascii_only(text: bytes) -> bytes:
    return text.decode("ascii", errors="ignore").encode()


def ascii_text(compressed: bytes) -> bytes:
    return ascii_only(gzip.decompress(compressed))


def log_lines(sample: bytes) -> bytes:
    return re.sub(rb"(?m)^(?:#.*)?\n", b"", ascii_only(sample) + b"\n")


def without_colours(text: bytes) -> bytes:
    return re.sub(rb"\x1b\[[0-9;]*m", b"", text)


def lower_case_words(lines: bytes) -> bytes:
    return b"".join(re.findall(rb"(?m)^[a-z]{4,}\n", lines))


DNA = Corpus("dna", "ragout-examples", r"/references/[^/]+\.gz$", one_sequence)
GENOMES = Corpus("genomes", DNA.package, DNA.members, whole_lines)
PROTEIN = Corpus("protein", "mmseqs2-examples", r"/DB\.fasta\.gz$", sequence_lines)
ENGLISH = Corpus("english", "dict-gcide", r"/gcide\.dict\.dz$", ascii_text)
RUSSIAN = Corpus("russian", "fortunes-ru", r"/fortunes/ru/[^/]+(?<!\.dat)$", bytes)
WORDS = Corpus("words", "wamerican-large", r"/dict/american-english-large$", lower_case_words)
CHINESE = Corpus("chinese", "fortunes-zh", r"/fortunes/(?:chinese|song100|tang300)$", without_colours)
SERVER_LOG = Corpus("server-log", "fail2ban", r"/tests/files/logs/", log_lines)
TEST_LOG = Corpus("test-log", "gdb", r"/check\.log\.gz$", ascii_text)
PYTHON = Corpus("python", "python3-django", r"\.py$", ascii_only)
CHARACTERS = Corpus("characters", "unicode-data", r"/UnicodeData\.txt$", ascii_only)
VENDORS = Corpus("vendors", "ieee-data", r"/oui\.csv$", ascii_only)
ALL = (
    DNA,
    GENOMES,
    PROTEIN,
    ENGLISH,
    RUSSIAN,
    WORDS,
    CHINESE,
    SERVER_LOG,
    TEST_LOG,
    PYTHON,
    CHARACTERS,
    VENDORS,
)

if __name__ == "__main__":
    for corpus in ALL:
        print(f"{corpus.size() / MB:5.1f} MB {corpus.path()}")
