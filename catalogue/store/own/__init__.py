"""The company's own data: importing, fitting and removing."""
