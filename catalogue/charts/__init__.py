"""The charts that are asked for by kind, with a duty marked on them."""
