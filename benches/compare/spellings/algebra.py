"""The same query made by the algebra. Each way yields every form that it has for a base, or none."""

from collections.abc import Callable, Iterator

from ..workers import Query
from .tree import (
    ANY,
    BOUNDARY,
    Choice,
    Group,
    Node,
    Repeat,
    Sequence,
    Text,
    descendants,
    rewritten,
    spell,
    variable,
    variables,
)


def is_variable(node: Node) -> bool:
    return isinstance(node, Group) and node.variable() is not None


def pattern(parts: tuple[Node, ...]) -> Query:
    return spell(Sequence(parts))


def dictionary(parts: tuple[Node, ...]) -> Query | None:
    whole = len(parts) == 3 and parts[0] == parts[2] == BOUNDARY
    match parts[1:2] if whole else parts:
        case (Group(body) as group,):
            branches = body.parts if isinstance(body, Choice) else (body,)
            words = [branch.text for branch in branches if isinstance(branch, Text)]
            if len(words) == len(branches):
                return {"variable": group.variable(), "words": words, "whole": whole}
    return None


def follows(base: Sequence, operand: Callable[[tuple[Node, ...]], Query]) -> Iterator[Query]:
    for at in range(1, len(base.parts) - 1):
        before, gap, after = base.parts[at - 1 : at + 2]
        if isinstance(gap, Repeat) and gap.body == ANY and is_variable(before) and is_variable(after):
            first, second = operand(base.parts[:at]), operand(base.parts[at + 1 :])
            yield {"first": first, "second": second, "least": gap.least, "gap": gap.most}


def union_with_itself(base: Sequence) -> Iterator[Query]:
    yield [spell(base), spell(base)]


def union_of_halves(base: Sequence) -> Iterator[Query]:
    def halved(start: int) -> Iterator[Node]:
        return rewritten(
            base, lambda node: Choice(node.parts[start::2]) if isinstance(node, Choice) else None
        )

    # A repeat may take a branch from each half.
    if not any(isinstance(node, Repeat) and "|" in spell(node) for node in descendants(base)):
        for even, odd in zip(halved(0), halved(1), strict=True):
            yield [spell(even), spell(odd)]


def by_follows(base: Sequence) -> Iterator[Query]:
    return follows(base, pattern)


def by_join(base: Sequence) -> Iterator[Query]:
    """Cut at a variable, which both sides keep."""
    for at, part in enumerate(base.parts):
        if is_variable(part):
            yield {"join": [pattern(base.parts[: at + 1]), pattern(base.parts[at:])]}


def by_projection(base: Sequence) -> Iterator[Query]:
    for at, part in enumerate(base.parts):
        wider = (*base.parts[:at], variable("dropped", part), *base.parts[at + 1 :])
        yield {"project": pattern(wider), "onto": variables(base)}


def by_dictionary(base: Sequence) -> Iterator[Query]:
    if alone := dictionary(base.parts):
        yield alone
    with_dictionaries = follows(base, lambda parts: dictionary(parts) or pattern(parts))
    yield from (
        query for query, plain in zip(with_dictionaries, by_follows(base), strict=True) if query != plain
    )


def describe(query: Query) -> str:
    match query:
        case str():
            return query
        case list():
            return f"union({', '.join(map(describe, query))})"
        case {"join": parts}:
            return f"join({', '.join(map(describe, parts))})"
        case {"project": operand, "onto": names}:
            return f"project({describe(operand)}, {', '.join(names)})"
        case {"first": first, "second": second, "least": least, "gap": most}:
            return f"follows({describe(first)}, {least}..={most}, {describe(second)})"
        case _:
            return f"dictionary({query['variable']}, {'whole, ' * query['whole']}{' '.join(query['words'])})"


WAYS = (union_with_itself, union_of_halves, by_follows, by_join, by_projection, by_dictionary)
