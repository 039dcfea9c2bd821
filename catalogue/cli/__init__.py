"""The propcat command. A command parses, calls the API and prints."""

import gc

# Collections while Typer, numpy and SQLAlchemy load would be a fifth of a look-up's time, so this comes before them.
gc.set_threshold(200_000)
