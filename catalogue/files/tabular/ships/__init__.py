"""A resistance table's columns as naval architects head them."""
