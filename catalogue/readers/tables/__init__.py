"""Any table as people lay it out, turned into columns of numbers and text."""
