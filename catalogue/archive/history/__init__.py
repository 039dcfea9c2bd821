"""The history of the company's data: recording, listing and undoing changes."""
