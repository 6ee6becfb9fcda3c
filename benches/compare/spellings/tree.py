"""Patterns as trees, so that a part can be respelled without parsing."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Class:
    """One character, in the pattern's own syntax."""

    source: str


@dataclass(frozen=True)
class Assertion:
    source: str


@dataclass(frozen=True)
class Sequence:
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Choice:
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Repeat:
    body: "Node"
    least: int
    most: int | None


@dataclass(frozen=True)
class Group:
    """`opener` stands between `(?` and the body: flags and a colon, or a variable's name."""

    body: "Node"
    opener: str = ":"

    def variable(self) -> str | None:
        return self.opener[1:-1] if self.opener.startswith("<") else None


Node = Text | Class | Assertion | Sequence | Choice | Repeat | Group

ANY, DOT, WORD, NON_WORD = Class("(?s:.)"), Class("."), Class(r"\w"), Class(r"\W")
BOUNDARY, LINE_START, LINE_END = Assertion(r"\b"), Assertion("(?m:^)"), Assertion("(?m:$)")


def sequence(*parts: Node) -> Sequence:
    return Sequence(parts)


def choice(*parts: Node) -> Choice:
    return Choice(parts)


def variable(name: str, *parts: Node) -> Group:
    return Group(parts[0] if len(parts) == 1 else Sequence(parts), f"<{name}>")


def optional(body: Node) -> Repeat:
    return Repeat(body, 0, 1)


def star(body: Node) -> Repeat:
    return Repeat(body, 0, None)


def plus(body: Node) -> Repeat:
    return Repeat(body, 1, None)


def spell(node: Node) -> str:
    match node:
        case Text(text):
            return re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", text)
        case Class(source) | Assertion(source):
            return source
        case Sequence(parts):
            return "".join(spell(Group(part) if isinstance(part, Choice) else part) for part in parts)
        case Choice(parts):
            return "|".join(map(spell, parts))
        case Group(body, opener):
            return f"(?{opener}{spell(body)})"
        case Repeat(body, least, most):
            is_unit = isinstance(body, Class | Group) or (isinstance(body, Text) and len(body.text) == 1)
            return spell(body if is_unit else Group(body)) + quantifier(least, most)


def quantifier(least: int, most: int | None) -> str:
    signs = {(0, 1): "?", (0, None): "*", (1, None): "+"}
    bounds = str(least) if least == most else f"{least},{'' if most is None else most}"
    return signs.get((least, most), f"{{{bounds}}}")


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Sequence | Choice):
        return node.parts
    return (node.body,) if isinstance(node, Repeat | Group) else ()


def descendants(node: Node) -> Iterator[Node]:
    yield node
    for child in children(node):
        yield from descendants(child)


def variables(node: Node) -> list[str]:
    """In order of first appearance."""
    names = (group.variable() for group in descendants(node) if isinstance(group, Group))
    return list(dict.fromkeys(filter(None, names)))


def rewritten(node: Node, rewrite: Callable[[Node], Node | None]) -> Iterator[Node]:
    """The tree with one node rewritten, for each node that `rewrite` takes."""
    if new := rewrite(node):
        yield new
    if isinstance(node, Sequence | Choice):
        for at, part in enumerate(node.parts):
            for new in rewritten(part, rewrite):
                yield replace(node, parts=(*node.parts[:at], new, *node.parts[at + 1 :]))
    elif isinstance(node, Repeat | Group):
        for new in rewritten(node.body, rewrite):
            yield replace(node, body=new)
