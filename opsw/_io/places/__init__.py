"""Readers of places, one format to a file."""
