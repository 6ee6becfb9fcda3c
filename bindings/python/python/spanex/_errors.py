"""The exceptions."""


class Error(Exception):
    """A pattern, or an operation on spanners, that is refused.

    As in `re.error`, `msg` is the bare message, and `pos` the index in `pattern` of the fault, if it has one.
    """

    def __init__(self, msg: str, pattern: str | bytes | None = None, pos: int | None = None) -> None:
        super().__init__(msg, pattern, pos)
        self.msg = msg
        self.pattern = pattern
        self.pos = pos

    def __str__(self) -> str:
        return self.msg if self.pos is None else f"at position {self.pos} of the pattern: {self.msg}"


class LimitError(Error):
    """Work that would pass one of the limits that `compile` takes."""
