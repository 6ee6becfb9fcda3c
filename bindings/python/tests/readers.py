"""Files for the tests to read."""


class Trickle:
    """Gives `step` items a read, as a slow socket might."""

    def __init__(self, document, step=1):
        self.document, self.step, self.position = document, step, 0

    def read(self, size):
        piece = self.document[self.position : self.position + min(size, self.step)]
        self.position += len(piece)
        return piece


class Script:
    """Gives each of `pieces` in turn. It raises an exception among them, and calls a function."""

    def __init__(self, pieces):
        self.pieces = iter(pieces)

    def read(self, size):
        piece = next(self.pieces)
        if isinstance(piece, BaseException):
            raise piece
        return piece() if callable(piece) else piece
