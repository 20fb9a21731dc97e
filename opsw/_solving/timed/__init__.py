"""Search and proof where there are windows or breaks.

A `network` restates the problem for compiled code, with the uncertainty set as `lanes`. `steps`
moves its times along a leg. The `search` anneals by `ruin` and `recreate` on a `route`, and the
`labelling` bounds and proves by extending `labels`. `method` gives each its turn.
"""
