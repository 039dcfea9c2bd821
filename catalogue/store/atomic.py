"""Writing a file so that it appears whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from catalogue.errors import CatalogueError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `target` once it is complete."""
    if not target.parent.is_dir() or target.is_dir():
        raise CatalogueError(
            f"Cannot write {target}: {'it is a folder' if target.is_dir() else 'there is no such folder'}."
        )
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=f".{target.name}.") as folder:
        scratch = Path(folder, target.name)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
