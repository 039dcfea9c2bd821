"""Answers, read from the store and computed with hydro; what every subject asks with is at the top."""

import sys

# Pickles name a class by its module. Those of the first release name these, and the package exports the classes.
for _module in ("curve", "duty", "limits", "table"):
    sys.modules[f"{__name__}.{_module}"] = sys.modules["catalogue"]
