"""The functions that take a pattern and a document at once."""

import functools
from collections.abc import Iterator
from typing import Any, TypeAlias, overload

from ._documents import Binary, Document, Text
from ._native import Match
from ._spanner import Spanner, compile

Pattern: TypeAlias = str | bytes | Spanner

# A spanner keeps its caches, so this holds fewer than `re` does.
_compile_cached = functools.lru_cache(maxsize=64, typed=True)(compile)


def _spanner(pattern: Pattern, flags: int) -> Spanner:
    if isinstance(pattern, (str, bytes)):
        return _compile_cached(pattern, flags)
    if not isinstance(pattern, Spanner):
        raise TypeError(f"a pattern must be str, bytes or a Spanner, not {type(pattern).__name__}")
    if flags:
        raise ValueError("flags cannot apply to a compiled pattern; pass them to spanex.compile")
    return pattern


@overload
def finditer(pattern: Pattern, document: Binary, flags: int = 0) -> Iterator[Match[bytes]]: ...
@overload
def finditer(pattern: Pattern, document: Text, flags: int = 0) -> Iterator[Match[str]]: ...
def finditer(pattern: Pattern, document: Document, flags: int = 0) -> Iterator[Match[Any]]:
    """Every match in document order, found as it is asked for."""
    return _spanner(pattern, flags).finditer(document)


def findall(pattern: Pattern, document: Document, flags: int = 0) -> list[Any]:
    """For each match, the text of its one variable, or a tuple of those of all. An unset one is None."""
    return _spanner(pattern, flags).findall(document)


def count(pattern: Pattern, document: Document, flags: int = 0) -> int:
    """The number of matches, without listing them."""
    return _spanner(pattern, flags).count(document)


def is_match(pattern: Pattern, document: Document, flags: int = 0) -> bool:
    """Whether there is a match anywhere."""
    return _spanner(pattern, flags).is_match(document)
