"""rows.py LIBRARY: times `table` on a million log lines, in turns with the C API of the shared LIBRARY."""

import ctypes
import sys
from collections.abc import Callable
from ctypes import byref, c_size_t, c_uint64, c_void_p

import polars as pl
import pyarrow as pa
from timing import best

import spanex

PATTERN = r" (?<address>[a-z0-9]+@[a-z]+)\.org"
BATCH = 1024


class Documents(ctypes.Structure):
    _fields_ = (
        ("bytes", c_void_p),
        ("len", c_size_t),
        ("offsets", c_void_p),
        ("offset_size", c_size_t),
        ("count", c_size_t),
    )


def check(status: int) -> None:
    if status < 0:
        sys.exit(f"the C API gave the status {status}")


def count_in_c(library: ctypes.CDLL, column: pa.StringArray) -> int:
    """Reads every mapping. The calls are so few that ctypes adds nothing to speak of."""
    _, offsets, text = column.buffers()
    documents = Documents(text.address, text.size, offsets.address, 4, len(column))
    spanner, stream, rows, total = c_void_p(), c_void_p(), c_size_t(1), 0
    positions, numbers = (c_uint64 * (2 * BATCH))(), (c_uint64 * BATCH)()
    check(
        library.spanex_spanner_compile(PATTERN.encode(), c_size_t(len(PATTERN)), None, byref(spanner), None)
    )
    check(library.spanex_stream_new(spanner, None, byref(stream), None))
    check(library.spanex_stream_load_many(stream, byref(documents), None))
    while rows.value:
        check(
            library.spanex_stream_next_numbered_batch(
                stream, positions, numbers, c_size_t(BATCH), byref(rows)
            )
        )
        total += rows.value
    library.spanex_stream_free(stream)
    library.spanex_spanner_free(spanner)
    return total


def line(n: int) -> str:
    """As in the benchmarks of the databases."""
    visitor = "an anonymous visitor" if n % 97 else f"zoë at user{n % 313}@example.org"
    return f"request {n} served in {n % 1009} ms for {visitor} from the cache of region {n % 7}"


def main() -> None:
    library, lines = ctypes.CDLL(sys.argv[1]), [line(n + 1) for n in range(1_000_000)]
    array, series = pa.array(lines), pl.Series(lines)
    calls: dict[str, Callable[[], int]] = {
        "C, load_many": lambda: count_in_c(library, array),
        "table of PyArrow": lambda: len(spanex.compile(PATTERN).table(array)),
        "table of Polars": lambda: len(spanex.compile(PATTERN).table(series)),
        "table of a list": lambda: len(spanex.compile(PATTERN).table(lines)),
    }
    if len(answers := {call() for call in calls.values()}) != 1:
        sys.exit(f"Python and C disagree: {answers}")
    turns = [[best(call, 3) for call in calls.values()] for _ in range(5)]
    times = [min(own) for own in zip(*turns, strict=True)]
    print(f"{answers.pop()} mappings in {len(lines)} log lines")
    for name, seconds in zip(calls, times, strict=True):
        print(f"{name:18} {seconds * 1e3:6.2f} ms  {seconds / times[0]:.2f} times C")


if __name__ == "__main__":
    main()
