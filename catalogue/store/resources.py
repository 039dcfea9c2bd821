"""Where the seeds, migrations and examples are: inside the package once installed, beside it in a checkout."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def _folder(name: str) -> Path:
    beside = _PACKAGE.parent / name
    return beside if (_PACKAGE.parent / "pyproject.toml").exists() and beside.is_dir() else _PACKAGE / name


SEEDS = _folder("seeds")
MIGRATIONS = _folder("migrations")
EXAMPLES = _folder("examples")


@cache
def revisions() -> list[str]:
    """Return the schema revisions, oldest first. They are read from file names to spare importing Alembic."""
    return sorted(path.name.split("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def seeds_digest(folder: Path = SEEDS) -> str:
    """Return a fingerprint of the seed files that does not depend on their line endings."""
    digest = hashlib.sha256()
    for name in sorted(f"{path.parent.name}/{path.name}" for path in folder.glob("*/*.*")):
        if name.endswith((".csv", ".toml")):
            digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
