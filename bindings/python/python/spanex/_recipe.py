"""How a spanner was made, which is all that its pickle holds.

A pickle must open in every later release. So an operation's name and arguments never change their
meaning, and a new layout takes a new version.
"""

import pickle
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ._errors import Error
from ._native import Engine, Options

VERSION = 1

Limits = tuple[tuple[str, int], ...]
# An operation, the numbers of the earlier steps that are its operands, and its other arguments.
Step = tuple[str, tuple[int, ...], tuple[Any, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class Recipe:
    operation: str
    operands: tuple["Recipe", ...]
    arguments: tuple[Any, ...]

    def steps(self) -> list[Step]:
        """Each recipe once, after its operands. Nested tuples would not pickle for a union of thousands."""
        numbers: dict[Recipe, int] = {}
        pending = [self]
        while pending:
            if waiting := [operand for operand in pending[-1].operands if operand not in numbers]:
                pending += reversed(waiting)
            else:
                numbers.setdefault(pending.pop(), len(numbers))
        return [
            (r.operation, tuple(numbers[operand] for operand in r.operands), r.arguments) for r in numbers
        ]

    def follow(self, operands: Sequence[Engine]) -> Engine:
        """Makes the engine, from those of the operands."""
        return _OPERATIONS[self.operation](*operands, *self.arguments)


def _compile(pattern: str | bytes, flags: str, limits: Limits) -> Engine:
    text = pattern if isinstance(pattern, str) else _spell(pattern)
    try:
        return Engine.compile(text, Options(flags, limits))
    except Error as error:
        position = None if error.pos is None else _position(pattern, error.pos)
        raise type(error)(error.msg, pattern, position) from None
    except UnicodeEncodeError as error:
        raise Error("a surrogate is not a character; remove it", pattern, error.start) from None


# An escape is taken whole, so that the second backslash of a pair does not start another.
_ESCAPE_OR_HIGH_BYTE = re.compile(rb"\\?([\x80-\xff])|\\.", re.DOTALL)


def _spell(pattern: bytes) -> str:
    """The library takes text, so a byte above 127 becomes an escape. It stands for itself, as in `re`."""
    return _ESCAPE_OR_HIGH_BYTE.sub(lambda m: rb"\x%X" % m[1][0] if m[1] else m[0], pattern).decode()


def _position(pattern: str | bytes, offset: int) -> int:
    """The index in `pattern` of the byte `offset` of what the library read."""
    if isinstance(pattern, str):
        return len(pattern.encode()[:offset].decode(errors="ignore"))
    for escape in _ESCAPE_OR_HIGH_BYTE.finditer(pattern):
        if escape[1] and escape.start() < offset:
            offset = max(escape.start(), offset - len(r"\xFF") + len(escape[0]))
    return offset


def _dictionary(
    variable: str, words: tuple[bytes, ...], whole_words: bool, flags: str, limits: Limits
) -> Engine:
    return Engine.dictionary(variable, words, whole_words, Options(flags, limits))


_OPERATIONS: dict[str, Callable[..., Engine]] = {
    "compile": _compile,
    "dictionary": _dictionary,
    "union": Engine.union,
    "join": Engine.join,
    "project": Engine.project,
    "rename": Engine.rename,
    "followed_by": Engine.followed_by,
    "select": Engine.select,
}


def replay(version: int, steps: Sequence[Step]) -> tuple[Recipe, Engine]:
    """The recipe that has `steps`, and its engine."""
    if version != VERSION or any(operation not in _OPERATIONS for operation, _, _ in steps):
        raise pickle.UnpicklingError(
            f"a later spanex pickled this spanner, in format {version}; upgrade spanex"
        )
    last_uses = {operand: number for number, (_, operands, _) in enumerate(steps) for operand in operands}
    recipes: list[Recipe] = []
    engines: dict[int, Engine] = {}
    for number, (operation, operands, arguments) in enumerate(steps):
        recipes.append(Recipe(operation, tuple(recipes[operand] for operand in operands), arguments))
        engines[number] = recipes[number].follow([engines[operand] for operand in operands])
        # The engines of a long chain would take quadratic memory together.
        for operand in set(operands):
            if last_uses[operand] == number:
                del engines[operand]
    return recipes[-1], engines[len(steps) - 1]
