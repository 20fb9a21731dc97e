"""Plans for several vehicles.

A `team` is a task for each vehicle, and what binds them together. `method` gives their turns to the
`search`, to `packing` over the routes that it met, to the `bounds` and to branch and price. `turns`
lets the methods for one route improve a plan, and `compact` hands the whole team to a backend.
"""
