"""The solvers that opsw is compared with."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor


def own_process(count: int = 1) -> ProcessPoolExecutor:
    """A fresh process for a peer. OR-Tools and highspy each bring a HiGHS, and the two clash."""
    return ProcessPoolExecutor(count, mp_context=multiprocessing.get_context("spawn"))
