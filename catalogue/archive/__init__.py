"""The company's own data: importing, fitting, editing, exporting and removing them.

A file takes this path: `reading` makes `entries` of it, `importing` stores those, `fitted.fits` gives each test its
curve, and `fitted.group_fits` gives one to each group of tests. `history` records it all as one change.
"""
