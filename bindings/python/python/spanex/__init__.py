"""Finds every match of a pattern: overlapping ones, and each assignment of its variables, once.

>>> import spanex
>>> spanex.findall("[a-z]{2,3}", "wxyz")
['wx', 'wxy', 'xy', 'xyz', 'yz']
"""

from ._errors import Error, LimitError
from ._flags import Flag
from ._index import Index
from ._native import Match, Table, __version__
from ._shortcuts import count, findall, finditer, is_match
from ._spanner import Spanner, compile, dictionary

# Pickles name this, so it must stay.
from ._spanner import _unpickle as _unpickle  # isort: skip

I = IGNORECASE = Flag.IGNORECASE  # noqa: E741
M = MULTILINE = Flag.MULTILINE
S = DOTALL = Flag.DOTALL
X = VERBOSE = Flag.VERBOSE
CRLF = Flag.CRLF

__all__ = [
    "CRLF",
    "DOTALL",
    "IGNORECASE",
    "MULTILINE",
    "VERBOSE",
    "Error",
    "Flag",
    "I",
    "Index",
    "LimitError",
    "M",
    "Match",
    "S",
    "Spanner",
    "Table",
    "X",
    "__version__",
    "compile",
    "count",
    "dictionary",
    "findall",
    "finditer",
    "is_match",
]

# Tracebacks and pickles then name the package, and not the private modules.
for _public in (Error, Flag, Index, LimitError, Spanner, _unpickle):
    _public.__module__ = __name__
