"""Collecting what is wrong with a file, so that its owner hears all of it at once."""

from catalogue.errors import CatalogueError
from catalogue.files.formatting import printable
from catalogue.messages import Message, joined, say

MOST_LISTED = 40
_MOST_ADVICE = 4


class Faults:
    def __init__(self) -> None:
        self._messages: list[tuple[str, int, str]] = []
        self._count = 0
        self._advice: dict[str, None] = {}
        self._cells: set[tuple[str, int, str | None]] = set()

    def __len__(self) -> int:
        return self._count

    def add(self, file: str, cause: str, line: int = 0, column: str | None = None) -> None:
        """Of several faults in one cell only the first is kept, for the others follow from it."""
        if line and column and (file, line, column) in self._cells:
            return
        self._count += 1
        if self._count <= MOST_LISTED:
            self._cells.add((file, line, column))
            place = [file, *([f"line {line}"] if line else []), *([f"column {column}"] if column else [])]
            text = cause if isinstance(cause, Message) else printable(cause)
            self._messages.append((file, line, say("{}: {}", printable(", ".join(place)), text)))

    def advise(self, advice: str) -> None:
        """A way on, said once after the faults if there are any."""
        if len(self._advice) < _MOST_ADVICE:
            self._advice[advice] = None

    def raise_any(self) -> None:
        if self._count:
            more = [f"… and {self._count - MOST_LISTED:,} more."] if self._count > MOST_LISTED else []
            raise CatalogueError(
                joined("\n", [*(message for *_, message in sorted(self._messages)), *more, *self._advice])
            )
