"""Reading and loading the published rows, and verifying them."""
