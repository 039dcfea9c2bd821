"""The curves that are fitted to the company's tests."""
