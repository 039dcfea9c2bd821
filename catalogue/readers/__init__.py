"""Users' files as people save them, read into numbers in SI."""
