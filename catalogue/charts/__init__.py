"""Figures drawn from query results."""
