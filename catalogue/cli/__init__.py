"""The propcat command. A command parses, calls the API and prints."""
