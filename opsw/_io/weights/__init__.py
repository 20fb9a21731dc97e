"""Readers of the weights between places."""
