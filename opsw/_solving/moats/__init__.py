"""A bound for instances too large for the LP, from moats around sets of places.

A route that visits a set of places crosses a moat around it twice. Moats that do not overlap
therefore show how long a route must be. `growth` lays them over a few short legs of a `field`,
and `certificate` turns any moats into a bound for all legs. `ascent` tunes where they begin, and
`tree` branches on clusters.
"""
