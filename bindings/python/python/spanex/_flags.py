"""The flags of a pattern."""

import enum
import operator
import re


class Flag(enum.IntFlag):
    """Those that `re` has too have its values, so its constants may stand for them."""

    IGNORECASE = 2
    MULTILINE = 8
    DOTALL = 16
    VERBOSE = 64
    CRLF = 1 << 16


_LETTERS = {Flag.IGNORECASE: "i", Flag.MULTILINE: "m", Flag.DOTALL: "s", Flag.VERBOSE: "x", Flag.CRLF: "R"}


def letters(flags: int, is_bytes: bool) -> str:
    """The flags as a pattern spells them, with `b` for bytes mode."""
    flags = operator.index(flags)
    # Unicode is the default of a str pattern, and `re.compile(…).flags` has it.
    if unknown := flags & ~sum(_LETTERS) & ~(0 if is_bytes else int(re.UNICODE)):
        raise ValueError(
            f"unsupported flags {re.RegexFlag(unknown)!r}; spanex has {', '.join(Flag.__members__)}, "
            r"and for ASCII classes write (?-u:\w) in the pattern"
        )
    return "".join(letter for flag, letter in _LETTERS.items() if flags & flag) + "b" * is_bytes


def of_letters(spelling: str) -> Flag:
    return Flag(sum(flag for flag, letter in _LETTERS.items() if letter in spelling))
