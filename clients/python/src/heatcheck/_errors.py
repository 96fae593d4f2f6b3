"""What can go wrong."""


class HeatcheckError(Exception):
    """The base of this package's errors. A wrong argument is a ValueError or a TypeError."""


class ModelError(HeatcheckError):
    """The model cannot be read here, though the file may be sound. Nothing was published."""


class TransportError(HeatcheckError):
    """Kafka or the server cannot be reached, or refuses. Trying again with the same commit ID is safe."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        #: The HTTP status, if a server answered.
        self.status = status


class Rejected(HeatcheckError):
    """The commit is in the log, but changed nothing."""

    def __init__(self, commit: str, code: str, reason: str) -> None:
        super().__init__(plain(f"commit {commit} was rejected as {code}: {reason}"))
        self.commit = commit
        #: unreadable, stale-base, mass-removal, incomplete, invalid, limit or internal.
        self.code = code
        self.reason = reason


class NoVerdict(HeatcheckError):
    """The commit is in the log and will be checked, but its verdict did not come in time."""

    def __init__(self, commit: str) -> None:
        super().__init__(
            f"commit {commit} is in the log and will be checked, but no verdict came in time: "
            "is heatcheck serve running on these topics?"
        )
        self.commit = commit


class Refusal(Exception):
    """A model's content is at fault, which makes a rejected commit."""

    def __init__(self, reason: str, line: int = 0) -> None:
        super().__init__(reason)
        self.line = line


def plain(text: str) -> str:
    """Make text from a model or a server safe for a terminal."""
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)
