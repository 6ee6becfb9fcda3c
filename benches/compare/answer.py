"""The digest by which the answers of two engines are compared. The other workers compute the same."""

from collections.abc import Iterable

MASK = 2**64 - 1


def digest(rows: Iterable[Iterable[int]]) -> int:
    """The sum of a hash of each row of positions. Engines differ in their order, so it ignores that."""
    total = 0
    for row in rows:
        state = 1
        for position in row:
            state = (state + position) * 0x9E3779B97F4A7C15 & MASK
            state ^= state >> 32
        total += state
    return total & MASK
