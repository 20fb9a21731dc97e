"""What a backend is written against: an integer program as arrays, and a solver's answer."""

from opsw.backends._backend import Backend
from opsw.backends._matrix import Answer, Matrix

__all__ = ["Answer", "Backend", "Matrix"]
