"""What a file's text says and IfcOpenShell does not keep: where a record is, and what is wrong with it."""

from __future__ import annotations

import re
from bisect import bisect_left

RECORD = re.compile(rb"#(\d+)\s*=")
_REFERENCE = re.compile(rb"#(\d+)")
_WORD = re.compile(rb"\s*\.(\w+)\.\s*")


class Text:
    def __init__(self, bare: bytes) -> None:
        """bare is the file without its texts and comments, but with all its line breaks."""
        self._bare = bare
        #: Where each record starts, by instance number.
        self.starts = {int(match[1]): match.start() for match in RECORD.finditer(bare)}
        self._breaks = [match.start() for match in re.finditer(b"\n", bare)]

    def line(self, number: int) -> int:
        return bisect_left(self._breaks, self.starts[number]) + 1 if number in self.starts else 0

    def values(self, number: int) -> list[bytes]:
        """A record's attributes as they are written."""
        values: list[list[bytes]] = []
        depth = 0
        for piece in self._body(number).split(b","):
            if depth == 0:
                values.append([])
            values[-1].append(piece)
            depth += piece.count(b"(") - piece.count(b")")
        return [b",".join(pieces) for pieces in values]

    def word(self, number: int, place: int) -> str | None:
        """An enumeration's value, which IfcOpenShell drops if the schema lacks it."""
        match = _WORD.fullmatch(b"".join(self.values(number)[place : place + 1]))
        return match[1].decode().upper() if match else None

    def missing(self, number: int) -> list[tuple[int, int]]:
        """A record's references to what is not in the file: the place of the attribute, and the number."""
        if all(int(target) in self.starts for target in _REFERENCE.findall(self._body(number))):
            return []
        references = ((i, int(n)) for i, value in enumerate(self.values(number)) for n in _REFERENCE.findall(value))
        return [(place, target) for place, target in references if target not in self.starts]

    def _body(self, number: int) -> bytes:
        start = self.starts.get(number, len(self._bare))
        record = self._bare[start : self._bare.find(b";", start)]
        return record[record.find(b"(") + 1 : record.rfind(b")")]
