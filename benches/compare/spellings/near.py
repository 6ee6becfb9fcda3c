"""Rewrites of one node that change its meaning a little. Each gives `None` where it does not fit."""

from .tree import DOT, Choice, Class, Group, Node, Repeat, Text, choice, optional, sequence
from .vocabulary import Vocabulary


def bound_changed_by_one(node: Node, draw: Vocabulary) -> Node | None:
    match node:
        case Repeat(body, least, None):
            return Repeat(body, least + 1, None)
        case Repeat(body, least, int(most)) if most > 1:
            raise_least = least < most and draw.random.random() < 0.5
            return Repeat(body, least + 1, most) if raise_least else Repeat(body, least, most + 1)
    return None


def another_stride(node: Node, draw: Vocabulary) -> Node | None:
    match node:
        case Repeat(Repeat(body, step, _), least, most):
            return Repeat(Repeat(body, step + 1, step + 1), least, most)
        case Repeat(Class() as body, least, most) if most is None or most >= 10:
            step = draw.random.randint(2, 3)
            return Repeat(Repeat(body, step, step), -(-least // step), most and most // step)
    return None


def optional_suffix(node: Node, draw: Vocabulary) -> Node | None:
    return sequence(node, optional(Text(draw.word().text[-2:]))) if isinstance(node, Text) else None


def one_more_branch(node: Node, draw: Vocabulary) -> Node | None:
    return choice(node, draw.word()) if isinstance(node, Text | Class | Choice) else None


def one_more_gap(node: Node, draw: Vocabulary) -> Node | None:
    match node:
        case Text(text) if len(text) > 1:
            half = len(text) // 2
            gap = Repeat(DOT, 0, draw.random.choice((1, 3, 20)))
            return sequence(Text(text[:half]), gap, Text(text[half:]))
    return None


def case_insensitive_part(node: Node, draw: Vocabulary) -> Node | None:
    return Group(node, "i:") if isinstance(node, Text | Choice) else None


def non_ascii_letter(node: Node, draw: Vocabulary) -> Node | None:
    return with_class(node, draw, "[{}é]")


def class_for_letter(node: Node, draw: Vocabulary) -> Node | None:
    return with_class(node, draw, draw.random.choice((".", r"\w", "[{}" + draw.letter().text + "]")))


def with_class(node: Node, draw: Vocabulary, template: str) -> Node | None:
    """A word with a class for one of its letters, which goes in the braces of `template`."""
    match node:
        case Text(text) if len(text) > 1:
            at = draw.random.randrange(len(text))
            return sequence(Text(text[:at]), Class(template.format(text[at])), Text(text[at + 1 :]))
    return None


REWRITES = (
    bound_changed_by_one,
    another_stride,
    optional_suffix,
    one_more_branch,
    one_more_gap,
    case_insensitive_part,
    non_ascii_letter,
    class_for_letter,
)
