"""One file for each solver with a driver of its own, and one for all others that CVXPY knows.

CVXPY's own interfaces drop the bound at a time limit and the solutions on the way, and pass some
time-outs on as solutions or as proofs of infeasibility. The drivers avoid that.
"""
