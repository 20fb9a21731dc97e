"""Runs with several vehicles: from the key `vehicles` to a team, and from its plan to a result."""
