"""Rewrites of one node that keep its meaning. Each gives `None` for a node that it does not fit."""

import re
from itertools import groupby

from .tree import (
    Choice,
    Class,
    Group,
    Node,
    Repeat,
    Sequence,
    Text,
    choice,
    optional,
    sequence,
    star,
    variables,
)

# The longest repeat that a person might write out.
UNROLL_LIMIT = 10
SYNONYMS = {
    "(?s:.)": r"[\s\S]",
    ".": r"[^\n]",
    r"\w": r"[^\W]",
    r"\W": r"[^\w]",
    r"\s": r"\p{White_Space}",
}
HALVES = {
    "(?s:.)": (r"\w", r"\W"),
    ".": (r"\S", r"[^\S\n]"),
    r"\w": (r"\d", r"[^\W\d]"),
    r"\W": (r"\s", r"[^\w\s]"),
    r"\s": (" ", r"[^\S ]"),
    "[a-z]": ("[a-m]", "[n-z]"),
    "[A-Z]": ("[A-M]", "[N-Z]"),
    "[A-Za-z]": ("[A-Z]", "[a-z]"),
    "[а-я]": ("[а-п]", "[р-я]"),
}


def plus_as_star(node: Node) -> Node | None:
    match node:
        case Repeat(body, 1, None):
            return sequence(body, star(body))
    return None


def star_as_optional_plus(node: Node) -> Node | None:
    match node:
        case Repeat(body, 0, None):
            return optional(Repeat(body, 1, None))
    return None


def nested_repeat(node: Node) -> Node | None:
    match node:
        case Repeat(_, 0 | 1, None):
            return Repeat(node, 1, None)
        case Repeat(body, 0, int(most)) if most % 2 == 0:
            return Repeat(Repeat(body, 0, 2), most // 2, most // 2)
    return None


def unrolled_repeat(node: Node) -> Node | None:
    """`x{3}` as `xxx`, and `x{2,4}` as `xx(?:xx?)?`."""
    match node:
        case Repeat(body, least, int(most)) if 1 < most <= UNROLL_LIMIT:
            tail: tuple[Node, ...] = ()
            for _ in range(most - least):
                tail = (optional(sequence(body, *tail) if tail else body),)
            return Sequence((body,) * least + tail)
    return None


def repeat_in_two(node: Node) -> Node | None:
    match node:
        case Repeat(body, least, int(most)) if most - least > 1:
            half = (most - least) // 2
            return sequence(Repeat(body, least, most - half), Repeat(body, 0, half))
    return None


def repeat_as_choice(node: Node) -> Node | None:
    match node:
        case Repeat(body, least, int(most)) if most > least:
            middle = (least + most) // 2
            return choice(Repeat(body, middle + 1, most), Repeat(body, least, middle) if middle else Text(""))
    return None


def class_as_choice(node: Node) -> Node | None:
    match node:
        case Class(source) if source in HALVES:
            return Choice(tuple(map(Class, HALVES[source])))
        case Class(source) if re.fullmatch(r"\[\w+]", source):
            return Choice(tuple(map(Text, source[1:-1])))
    return None


def class_synonym(node: Node) -> Node | None:
    return Class(SYNONYMS[node.source]) if isinstance(node, Class) and node.source in SYNONYMS else None


def factored_choice(node: Node) -> Node | None:
    """Takes out the first letters that words share."""
    if not isinstance(node, Choice):
        return None
    words = sorted(part.text for part in node.parts if isinstance(part, Text))
    if len(words) < len(node.parts) or len({word[0] for word in words}) == len(words):
        return None
    branches: list[Node] = []
    for first, group in groupby(words, lambda word: word[0]):
        rests = [Text(word[1:]) for word in group]
        branches.append(sequence(Text(first), choice(*rests) if len(rests) > 1 else rests[0]))
    return choice(*branches)


def unfactored_choice(node: Node) -> Node | None:
    """Copies what stands around a short choice, or around a variable on one, into each branch."""
    if not isinstance(node, Sequence) or len(node.parts) < 2:
        return None
    for at, part in enumerate(node.parts):
        inner = part.body if isinstance(part, Group) else part
        if isinstance(inner, Choice) and len(inner.parts) <= UNROLL_LIMIT:
            branches = (Group(one, part.opener) if isinstance(part, Group) else one for one in inner.parts)
            return choice(*(sequence(*node.parts[:at], one, *node.parts[at + 1 :]) for one in branches))
    return None


def redundant_group(node: Node) -> Node | None:
    return None if variables(node) else Group(Repeat(Group(node), 1, 1))


def doubled_part(node: Node) -> Node | None:
    return choice(node, node)


REWRITES = (
    plus_as_star,
    star_as_optional_plus,
    nested_repeat,
    unrolled_repeat,
    repeat_in_two,
    repeat_as_choice,
    class_as_choice,
    class_synonym,
    factored_choice,
    unfactored_choice,
    redundant_group,
    doubled_part,
)
