"""Spanners: making, combining and running them."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, Protocol, Self, TypedDict, Unpack, final, overload

from . import _flags, _recipe
from ._documents import Binary, Document, Text, source, whole
from ._index import Index
from ._native import Engine, Match, Table
from ._recipe import Recipe, Step


class Limits(TypedDict, total=False):
    pattern_limit: int
    nesting_limit: int
    variable_limit: int
    size_limit: int
    memory_limit: int


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> object: ...


@final
class Spanner:
    """A compiled pattern, a dictionary, or a combination of them. It never changes, and threads may share it.

    A document is a `str`, a buffer of bytes, or an open file. Offsets count characters in text, and
    otherwise bytes.
    """

    __slots__ = ("__weakref__", "_engine", "_recipe")
    _engine: Engine
    _recipe: Recipe

    def __init__(self, *_: object) -> None:
        raise TypeError("use spanex.compile or spanex.dictionary to make a Spanner")

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables. A pattern with no named group has one, `match`."""
        return tuple(self._engine.variables)

    @property
    def pattern(self) -> str | bytes | None:
        """What was compiled, or None for a dictionary or a combination."""
        return self._recipe.arguments[0] if self._recipe.operation == "compile" else None

    @overload
    def finditer(self, document: Binary) -> Iterator[Match[bytes]]: ...
    @overload
    def finditer(self, document: Text) -> Iterator[Match[str]]: ...
    def finditer(self, document: Document) -> Iterator[Match[Any]]:
        """Every match in document order, found as it is asked for."""
        return self._engine.finditer(source(document, is_urgent=True))

    def findall(self, document: Document) -> list[Any]:
        """For each match, the text of its one variable, or a tuple of those of all. An unset one is None."""
        return self._engine.findall(source(document))

    def count(self, document: Document) -> int:
        """The number of matches, without listing them."""
        return self._engine.count(source(document))

    def is_match(self, document: Document) -> bool:
        """Whether there is a match anywhere."""
        return self._engine.is_match(source(document, is_urgent=True))

    @overload
    def index(self, document: Binary) -> Index[bytes]: ...
    @overload
    def index(self, document: Text) -> Index[str]: ...
    def index(self, document: Document) -> Index[Any]:
        """Every match, as a sequence. It keeps the text, so a file is read whole and a buffer is copied."""
        return Index(self._engine.index(whole(document)))

    def spans(self, document: Document) -> memoryview:
        """The start and end of each variable in each match, with -1 for an unset one.

        They are 64-bit integers in the shape (matches, variables, 2), which `numpy.asarray` views.
        """
        return self._engine.spans(source(document))

    def table(
        self, documents: Iterable[str | bytes | None] | ArrowStream | ArrowArray, *, text: bool = True
    ) -> Table:
        """A row for each match in a column of documents, for pandas, Polars and all else that takes Arrow.

        The column `document` counts the documents from 0. For each variable `x` there are `x`, unless
        `text` is false, `x_start` and `x_end`. A missing document has no matches.
        """
        if isinstance(documents, (str, bytes)):
            raise TypeError("documents must be a column or a list, not one document")
        return self._engine.table(documents, bool(text))

    def union(self, other: "Spanner") -> "Spanner":
        """The matches of either, each once."""
        return _make("union", [self, other])

    def join(self, other: "Spanner") -> "Spanner":
        """Each match of this with each of `other` that agrees with it on the variables that both set."""
        return _make("join", [self, other])

    def project(self, *variables: str) -> "Spanner":
        """The matches with only these variables, each once."""
        return _make("project", [self], tuple(map(_plain, variables)))

    def rename(self, names: Mapping[str, str]) -> "Spanner":
        """The same matches, with each variable that is a key of `names` called by its value."""
        return _make("rename", [self], tuple((_plain(old), _plain(new)) for old, new in dict(names).items()))

    def followed_by(
        self, variable: str, other: "Spanner", other_variable: str, *, min: int = 0, max: int | None = None
    ) -> "Spanner":
        """The join in which `other_variable` starts from `min` to `max` characters after `variable` ends."""
        distance = _size("min", min), None if max is None else _size("max", max)
        return _make("followed_by", [self, other], _plain(variable), _plain(other_variable), *distance)

    def select(
        self, selection: Literal["longest", "shortest", "maximal", "minimal", "disjoint"]
    ) -> "Spanner":
        """The matches that the option of that name in a pattern keeps. It comes last, after any combining."""
        return _make("select", [self], _plain(selection))

    def __repr__(self) -> str:
        if self.pattern is None:
            return f"<spanex.Spanner of {self._recipe.operation}, with the variables {self.variables}>"
        flags = "|".join(f"spanex.{flag.name}" for flag in _flags.of_letters(self._recipe.arguments[1]))
        limits = [f"{name}={limit}" for name, limit in self._recipe.arguments[2]]
        pattern = repr(self.pattern[:200]) + "…" * (len(self.pattern) > 200)
        return f"spanex.compile({', '.join(filter(None, [pattern, flags, *limits]))})"

    def __reduce__(self) -> tuple[Callable[..., "Spanner"], tuple[int, list[Step]]]:
        return _unpickle, (_recipe.VERSION, self._recipe.steps())

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


def compile(pattern: str | bytes, flags: int = 0, **limits: Unpack[Limits]) -> Spanner:
    """Compiles `pattern`. In one of `bytes`, a letter is a byte.

    The limits are `pattern_limit`, `nesting_limit`, `variable_limit`, `size_limit` and `memory_limit`.
    They hold for the spanner's searches, and for what its methods make.
    """
    if not isinstance(pattern, (str, bytes)):
        raise TypeError(f"a pattern must be str or bytes, not {type(pattern).__name__}")
    copy = _plain(pattern) if isinstance(pattern, str) else bytes(memoryview(pattern))
    return _make("compile", [], copy, _flags.letters(flags, isinstance(pattern, bytes)), _checked(limits))


def dictionary(
    variable: str,
    words: Iterable[str] | Iterable[bytes],
    flags: int = 0,
    *,
    whole_words: bool = False,
    **limits: Unpack[Limits],
) -> Spanner:
    r"""Sets `variable` to each occurrence of any of `words`.

    With `whole_words`, an occurrence needs `\b` at both ends. In words of `bytes`, a letter is a byte.
    """
    if isinstance(words, (str, bytes)):
        raise TypeError("words must be a list, not one word")
    listed: list[Any] = list(words)
    is_bytes = bool(listed) and isinstance(listed[0], bytes)
    for number, word in enumerate(listed):
        if not isinstance(word, bytes if is_bytes else str):
            raise TypeError(
                f"word {number} is of type {type(word).__name__}; words must be all str or all bytes"
            )
    encoded = tuple(word.encode() if isinstance(word, str) else bytes(memoryview(word)) for word in listed)
    letters = _flags.letters(flags, is_bytes)
    return _make("dictionary", [], _plain(variable), encoded, bool(whole_words), letters, _checked(limits))


def _unpickle(version: int, steps: Sequence[Step]) -> Spanner:
    return _assemble(*_recipe.replay(version, steps))


def _make(operation: str, operands: list[Spanner], *arguments: object) -> Spanner:
    for operand in operands:
        if not isinstance(operand, Spanner):
            raise TypeError(
                f"{operation} takes a Spanner, not {type(operand).__name__}; compile a pattern first"
            )
    recipe = Recipe(operation, tuple(operand._recipe for operand in operands), arguments)
    return _assemble(recipe, recipe.follow([operand._engine for operand in operands]))


def _assemble(recipe: Recipe, engine: Engine) -> Spanner:
    spanner = object.__new__(Spanner)
    spanner._recipe, spanner._engine = recipe, engine
    return spanner


def _plain(name: str) -> str:
    """A plain `str`, as a subclass's would tie the pickle to its module."""
    if not isinstance(name, str):
        raise TypeError(f"a name must be a str, not {type(name).__name__}")
    return str.__str__(name)


def _size(name: str, size: Any) -> int:  # noqa: ANN401
    if not hasattr(size, "__index__"):
        raise TypeError(f"{name} must be an int, not {type(size).__name__}")
    if not 0 <= size < 2**64:
        raise ValueError(f"{name} must be from 0 to 2^64 - 1, not {size}")
    return operator.index(size)


def _checked(limits: Limits) -> _recipe.Limits:
    return tuple((name, _size(name, limit)) for name, limit in limits.items())
