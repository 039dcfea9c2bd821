"""The tanker's design, with the paper's readings and fully computed, beside one run of the solver."""

from pathlib import Path

from benchmarks.timing import compare, scratch_catalogue

EXAMPLES = Path(__file__).parent.parent / "examples"


def main() -> None:
    with scratch_catalogue() as (catalogue, _):
        for name in ("tanker-1956-readings.toml", "tanker-1956.toml"):
            compare(
                name,
                lambda name=name: catalogue.design(EXAMPLES / name),
                lambda: catalogue.estimate("KP197"),
                "at most 1.9 ×",
            )


if __name__ == "__main__":
    main()
