"""Weights and lines from OSRM, embedded on a map extract or as the user's own server."""
