"""The tanker's design, with the paper's readings and fully computed, beside one run of the solver."""

from pathlib import Path

from benchmarks.timing import compare, scratch_catalogue

EXAMPLES = Path(__file__).parent.parent / "examples"


def main() -> None:
    with scratch_catalogue() as (catalogue, _):
        for name, target in (
            ("tanker-1956-readings.toml", "well under a second"),
            ("tanker-1956.toml", "a few seconds"),
        ):
            compare(
                name, lambda name=name: catalogue.design(EXAMPLES / name), lambda: catalogue.estimate("KP197"), target
            )


if __name__ == "__main__":
    main()
