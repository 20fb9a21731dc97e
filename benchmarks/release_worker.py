"""Time jobs on whichever opsw is on the path: one JSON line in, one JSON line out.

It must run on release 1 too, so it imports nothing of the other benchmarks.
"""

import json
import os
import sys
import time
from functools import cache
from typing import Any

from numba.core import event

import opsw


@cache
def _instance(file: str, first: int | None) -> opsw.Instance:
    instance = opsw.read(file)
    if first:
        return opsw.Instance(instance.scores[:first], instance.weights[:first, :first])
    return instance.replace(end=instance.start)


def _timed(job: dict[str, Any]) -> dict[str, Any]:
    instance = _instance(job.pop("file"), job.pop("first", None))
    call = getattr(opsw, job.pop("call", "solve"))
    arguments = job.pop("arguments", [])
    for _ in range(3):  # Another seed may need another kernel. A call that compiles is repeated.
        with event.install_recorder("numba:compile") as compilations:
            began = time.perf_counter()
            result = call(instance, *arguments, **job)
            seconds = time.perf_counter() - began
        if not compilations.buffer:
            break
    return {"seconds": seconds, "status": result.status, "objective": result.objective}


if __name__ == "__main__":
    with os.fdopen(os.dup(1), "w", buffering=1) as answers:
        os.dup2(2, 1)  # What a solver prints is no answer.
        print(json.dumps(opsw.__file__), file=answers)
        for line in sys.stdin:
            print(json.dumps(_timed(json.loads(line))), file=answers)
