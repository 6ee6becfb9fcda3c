"""Tables in Markdown, and their places in the page."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .corpora import MB
from .workers import PEER_LIMIT, Reply

NOT_RUN = "–"


@dataclass(frozen=True)
class Report:
    page: Path

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
        """All but the first `labels` columns hold figures."""
        rule = ["---"] * labels + ["--:"] * (len(header) - labels)
        lines = (" | ".join(cell.replace("|", r"\|") for cell in row) for row in (header, rule, *rows))
        self.block(name, "\n".join(f"| {line} |" for line in lines))

    def block(self, name: str, text: str) -> None:
        """Replaces what stands between the two comments that bear `name`."""
        print(f"{name}\n{text}\n", flush=True)
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        page, places = re.subn(
            f"(?s){begin}.*?{end}", lambda _: f"{begin}\n{text}\n{end}", self.page.read_text()
        )
        if places != 1:
            raise SystemExit(f"{self.page} must have {begin} and {end} once")
        self.page.write_text(page)

    def plot_path(self, name: str) -> Path:
        folder = self.page.parent / "plots"
        folder.mkdir(exist_ok=True)
        return folder / f"{name}.png"


def figure(value: float) -> str:
    """Two significant digits, or all of the whole part."""
    return f"{value:,.{max(0, 1 - math.floor(math.log10(value)))}f}" if value else "0"


def milliseconds(seconds: float) -> str:
    return figure(seconds * 1e3)


def megabytes(size: float) -> str:
    return figure(size / MB)


def total(results: Mapping[str, Reply], engine: str, key: str = "total") -> str:
    """The milliseconds of an engine that was in the race."""
    if engine not in results:
        return f"> {PEER_LIMIT * 1000:,}"
    return milliseconds(results[engine][key]) if results[engine] else NOT_RUN


def mappings(results: Mapping[str, Reply], *engines: str) -> str:
    """The number from the first of `engines` that finished."""
    return next((f"{results[name]['mappings']:,}" for name in engines if results.get(name)), NOT_RUN)


def ratio(results: Mapping[str, Reply], engine: str, other: str, key: str = "total") -> float:
    return float(results[engine][key] / results[other][key])
