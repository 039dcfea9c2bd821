"""Users' files, read and written: a module for each kind of file."""
