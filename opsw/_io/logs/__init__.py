"""Logs of observed trips."""
