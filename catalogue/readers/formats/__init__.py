"""The formats that are not plain delimited text, turned into rows of cells."""
