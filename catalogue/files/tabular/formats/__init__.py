"""Each format that is not plain delimited text, turned into rows of cells."""
