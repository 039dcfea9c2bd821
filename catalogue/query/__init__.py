"""Answers: each module reads the store and computes with hydro."""
