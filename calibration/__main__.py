"""Run the named steps, or all of them in order. Each starts from the seeds that the one before wrote."""

import sys

from calibration import constants, curves, drift, published_fits, spread, validation
from calibration.workbench import workbench

STEPS = {
    "fits": published_fits.regenerate,
    "constants": constants.fit,
    "curves": curves.regenerate,
    "carrying": drift.fit,
    "spread": spread.fit,
    "validate": validation.validate,
}

if set(sys.argv[1:]) - set(STEPS):
    sys.exit(f"Usage: python -m calibration [{' | '.join(STEPS)}] ...")
for step in sys.argv[1:] or STEPS:
    print(f"Step: {step}", file=sys.stderr)
    with workbench() as bench:
        STEPS[step](bench)
