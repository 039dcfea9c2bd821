"""The company's own data: importing, fitting, editing, exporting and removing them."""
