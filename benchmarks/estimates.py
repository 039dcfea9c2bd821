"""The lifting-surface solver, and compare beside curve."""

import numpy as np

from benchmarks.timing import PROPCAT, compare, megabytes, process, scratch_catalogue


def main() -> None:
    with scratch_catalogue() as (catalogue, path):
        j = np.linspace(0, 1.6, 20)

        def twenty() -> object:
            return catalogue.estimate("VP1304", j)

        compare("A 20-point estimate", twenty, lambda: catalogue.estimate("VP1304", 1.0), "at most 5 × one point")
        print(f"Its memory: {megabytes(twenty)[0]:.0f} MB (target under 500)")
        particulars = ["--blades", 4, "--area-ratio", 0.55, "--pitch-ratio", 0.9, "--db", path]
        curve = process(PROPCAT, "curve", "--series", "kd", *particulars)
        compare("propcat compare", process(PROPCAT, "compare", *particulars), curve, "at most 1.25 × curve", runs=21)


if __name__ == "__main__":
    main()
