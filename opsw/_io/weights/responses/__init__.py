"""Saved responses of routing services. They have no ids, so their order is the places'."""
