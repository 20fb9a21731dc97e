"""Heavy packages, which load when they are first used and not when they are imported."""

from typing import Any

from opsw._late import LateModule

csgraph: Any = LateModule("scipy.sparse.csgraph")
cvxpy: Any = LateModule("cvxpy")
hierarchy: Any = LateModule("scipy.cluster.hierarchy")
pyproj: Any = LateModule("pyproj")
sparse: Any = LateModule("scipy.sparse")
special: Any = LateModule("scipy.special")
