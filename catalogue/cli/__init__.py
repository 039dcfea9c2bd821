"""The propcat command. A command gets its request from the options, passes it to its job, and prints the answer."""

import gc

# Collections while Typer, numpy and SQLAlchemy load would be a fifth of a look-up's time, so this comes before them.
gc.set_threshold(200_000)
