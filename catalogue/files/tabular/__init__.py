"""Any table as people save it, turned into columns of numbers and text; it knows no kind of file."""
