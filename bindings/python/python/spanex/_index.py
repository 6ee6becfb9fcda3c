"""The matches of a document as a sequence."""

import operator
from collections.abc import Iterator, Sequence
from typing import AnyStr, SupportsIndex, overload

from . import _display, _native
from ._native import Match

# The numbers of the mappings that can be reached without a count.
_REACHABLE = range(2**64)


class Index(Sequence[Match[AnyStr]]):
    """All the matches of a spanner in a document, from `Spanner.index`.

    It holds them in memory linear in the document, however many they are. A slice is a view.
    """

    __slots__ = ("_index", "_slice")

    def __init__(self, index: _native.Index, numbers: range | None = None) -> None:
        self._index = index
        self._slice = numbers

    def _numbers(self, needs_count: bool) -> range:
        """Counting takes time and can overflow, so what starts from the front does without."""
        if self._slice is not None:
            return self._slice
        return range(self._index.count()) if needs_count else _REACHABLE

    def _cut(self, key: slice) -> range:
        try:
            return self._numbers(needs_count=True)[key]
        except OverflowError:
            # A slice that does not depend on the length needs no count.
            if _REACHABLE[key] != range(2 * _REACHABLE.stop)[key]:
                raise
            return _REACHABLE[key]

    def _matches(self, numbers: range) -> Iterator[Match[AnyStr]]:
        if not numbers:
            return self._index.matches(0, 1, 0)
        # `len` stops at 2^63, and the step of a single item can be any number.
        most = (numbers[-1] - numbers[0]) // numbers.step + 1
        return self._index.matches(numbers[0], numbers.step if most > 1 else 1, most)

    def __len__(self) -> int:
        return len(self._numbers(needs_count=True))

    def __bool__(self) -> bool:
        return next(iter(self), None) is not None

    def __iter__(self) -> Iterator[Match[AnyStr]]:
        return self._matches(self._numbers(needs_count=False))

    def __reversed__(self) -> Iterator[Match[AnyStr]]:
        return iter(self[::-1])

    @overload
    def __getitem__(self, key: SupportsIndex) -> Match[AnyStr]: ...
    @overload
    def __getitem__(self, key: slice) -> "Index[AnyStr]": ...
    def __getitem__(self, key: SupportsIndex | slice) -> "Match[AnyStr] | Index[AnyStr]":
        if isinstance(key, slice):
            return Index(self._index, self._cut(key))
        number = operator.index(key)
        wanted = self._numbers(needs_count=number < 0)[number : number + 1 or None]
        for match in self._matches(wanted):
            return match
        raise IndexError("index out of range")

    def __repr__(self) -> str:
        return f"<spanex.Index of {self._total()}>"

    def _repr_html_(self) -> str:
        return _display.highlight(self, self._total())

    def _total(self) -> str:
        try:
            return _display.count_matches(len(self))
        except OverflowError:
            return "2^63 matches or more"
