"""Turns what a user passes as a document into text that cannot change during a search.

The native module reads only `str` and `bytes`. Any other buffer is copied a piece at a time, so no thread
that writes to it, resizes it or closes it can harm a search.
"""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

if TYPE_CHECKING:
    from typing_extensions import Buffer as Buffer
else:
    # `collections.abc` has it from Python 3.12 on.
    Buffer = bytes | bytearray | memoryview

_Piece_co = TypeVar("_Piece_co", covariant=True)


class File(Protocol[_Piece_co]):
    def read(self, size: int, /) -> _Piece_co: ...


Text: TypeAlias = str | File[str]
Binary: TypeAlias = Buffer | File[bytes]
Document: TypeAlias = Text | Binary
# Each piece comes with whether the next may be slow to come. There is at least one.
Pieces: TypeAlias = Iterator[tuple[str | bytes, bool]]

_PIECE = 256 << 10


def source(document: Document, is_urgent: bool = False) -> str | bytes | Pieces:
    """The document if it is at hand, and otherwise its pieces.

    An urgent search wants each match before a pipe gives more, which takes more work.
    """
    if isinstance(document, (str, bytes)):
        return document
    # An mmap can be read too, but only as a buffer do its offsets count from its start.
    if (view := _view(document)) is not None:
        return view.tobytes() if view.nbytes <= _PIECE or not view.c_contiguous else _copies(view.cast("B"))
    if hasattr(document, "read"):
        return _reads(document, is_urgent and not _is_seekable(document))
    raise TypeError(f"a document must be a str, a buffer or an open file, not {type(document).__name__}")


def whole(document: Document) -> str | bytes:
    """All of the document."""
    if (view := _view(document)) is not None and not isinstance(document, bytes):
        return view.tobytes()
    found = source(document)
    if isinstance(found, (str, bytes)):
        return found
    pieces: list[Any] = [piece for piece, _ in found]
    return ("" if isinstance(pieces[0], str) else b"").join(pieces)


def _view(document: Any) -> memoryview | None:  # noqa: ANN401
    try:
        view = memoryview(document)
    except TypeError:
        return None
    # The bytes of an array of objects are addresses, and those of NumPy's strings are UTF-32.
    if view.itemsize != 1:
        raise TypeError(
            f"a buffer must hold bytes, not items of format '{view.format}'; for many documents, use table()"
        )
    return view


def _copies(view: memoryview) -> Pieces:
    with view:
        for start in range(0, len(view), _PIECE):
            yield view[start : start + _PIECE].tobytes(), False


def _reads(file: Any, is_live: bool) -> Pieces:  # noqa: ANN401
    # `read` on a pipe waits until it has all that was asked for, and `read1` and `readline` do not.
    read = file.read
    if is_live and isinstance(file, io.TextIOBase) and type(file).readline is not io.TextIOBase.readline:
        read = file.readline
    elif is_live and isinstance(file, io.BufferedIOBase) and type(file).read1 is not io.BufferedIOBase.read1:
        read = file.read1
    while True:
        piece = read(_PIECE)
        if isinstance(piece, (bytearray, memoryview)):
            piece = bytes(piece)
        elif not isinstance(piece, (str, bytes)):
            raise TypeError(f"the file's read() gave {type(piece).__name__}, and not str or bytes")
        yield piece, is_live and bool(piece)
        if not piece:
            return


def _is_seekable(file: object) -> bool:
    try:
        return isinstance(file, io.IOBase) and file.seekable()
    except AttributeError:
        # A member of a streamed tar file claims the method, and lacks it.
        return False
