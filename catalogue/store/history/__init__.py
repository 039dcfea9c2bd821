"""The history of changes to the company's data: recording, listing, undoing and purging them."""
