"""The compiled search for a team.

A `fleet` holds the networks of all kinds of vehicle over one set of nodes. The `driver` cools
chains that `anneal` a `plan` by `ruin` and `recreate`, and keeps the good routes in a `pool`.
"""
