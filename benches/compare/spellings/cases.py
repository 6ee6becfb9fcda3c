"""A case is a base pattern on a document, and the pairs of spellings that come of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from random import Random

from ..corpora import MB, Document
from ..workers import Query
from . import algebra, equal, near
from .bases import draw_base
from .tree import ANY, DOT, Group, Node, Repeat, Sequence, choice, rewritten, sequence, spell, star
from .vocabulary import LANGUAGES, Vocabulary

LENGTH = 1 * MB


@dataclass(frozen=True)
class Pair:
    change: str
    base: Query
    spelling: Query
    same_meaning: bool


@dataclass(frozen=True)
class Case:
    number: int
    document: Document
    pairs: list[Pair]


def draw_case(seed: int, number: int, scale: float) -> Case:
    """Each case has its own generator, so that it can be run again alone."""
    random = Random(f"{seed}/{number}")
    language = random.choice(LANGUAGES)
    document = language.corpus.prefix(LENGTH * scale)
    draw = Vocabulary(language, document, random)
    base = draw_base(draw)
    return Case(number, document, [*local_pairs(base, draw), *whole_pairs(base, random)])


def local_pairs(base: Sequence, draw: Vocabulary) -> Iterator[Pair]:
    """One pair for each change that fits somewhere, at a place drawn from those where it does."""

    def pick(change: str, spellings: list[Query], same_meaning: bool) -> list[Pair]:
        name = change.replace("_", " ").replace("ascii", "ASCII")
        return [Pair(name, spell(base), draw.random.choice(spellings), same_meaning)] if spellings else []

    for rewrite in equal.REWRITES:
        yield from pick(rewrite.__name__, [spell(tree) for tree in rewritten(base, rewrite)], True)
    for way in algebra.WAYS:
        yield from pick(way.__name__, list(way(base)), True)
    for change in near.REWRITES:
        trees = rewritten(base, partial(change, draw=draw))
        yield from pick(change.__name__, [spell(tree) for tree in trees], False)


def whole_pairs(base: Sequence, random: Random) -> Iterator[Pair]:
    def beside(context: Node, before: bool) -> str:
        return spell(sequence(context, base) if before else sequence(base, context))

    plain, dot = spell(base), random.choice((DOT, ANY))
    yield Pair("doubled pattern", plain, spell(choice(base, base)), True)
    yield Pair("case insensitive pattern", plain, spell(Group(base, "i:")), False)
    for before, side in ((True, "before"), (False, "after")):
        yield Pair(f"star {side}", plain, beside(star(dot), before), True)
    before = random.random() < 0.5
    open_ended = beside(Repeat(dot, 100, None), before)
    yield Pair("long context", plain, open_ended, False)
    # Outside the variables, nothing past the hundredth character matters.
    yield Pair("open-ended context", beside(Repeat(dot, 100, 100), before), open_ended, True)
