"""Queries in the style of the paper's reviews: unions of "a word of B soon after a word of A"."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

DICTIONARIES = {
    "colour": "red green blue yellow brown purple scarlet crimson gray golden",
    "part": "flower leaves berries wings feathers tail spots bark head breast",
    "material": "wood iron stone brass leather glass steel paper cloth copper",
    "object": "frame vessel plate block wheel box beam tube cover ring",
    "person": "person officer servant soldier priest woman child master",
    "action": "makes keeps takes works holds sells writes carries serves",
    "disease": "disease fever inflammation tumor swelling pain wound",
    "organ": "skin throat lungs heart liver stomach brain blood bone",
    "motion": "move turn throw draw drive pass fall rise",
    "direction": "forward backward upward downward away round aside",
}


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    gap: int

    def pattern(self) -> str:
        first, second = (
            f"(?<{name}>{DICTIONARIES[name].replace(' ', '|')})" for name in (self.first, self.second)
        )
        return f"{first}.{{0,{self.gap}}}{second}"

    def expression(self) -> dict[str, Any]:
        first, second = (
            {"variable": name, "words": DICTIONARIES[name].split()} for name in (self.first, self.second)
        )
        return {"first": first, "second": second, "gap": self.gap}


PAIRS = [
    Pair("colour", "part", 40),
    Pair("material", "object", 60),
    Pair("person", "action", 40),
    Pair("disease", "organ", 80),
    Pair("motion", "direction", 30),
]


def as_pattern(pairs: Sequence[Pair]) -> str:
    return "(?s)" + "|".join(pair.pattern() for pair in pairs)
