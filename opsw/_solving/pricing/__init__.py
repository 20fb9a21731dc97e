"""Branch, cut and price on the route-based model of a team.

The `master` is an LP over `columns`, each of which is a route of one kind of vehicle. The `pricer`
finds better ones by labelling from both ends and `joining` the halves. `subset_rows` tighten the
LP, `branching` splits what stays fractional, and the `tree` gives each its turn.
"""
