"""The plain orienteering problem, and how a robust model is reduced to it."""
