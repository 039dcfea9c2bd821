"""Answers, read from the store and computed with hydro; what every subject asks with is at the top."""
