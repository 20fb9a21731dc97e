"""Plans that score more than the best published ones. `verify.py` checks them."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.output import progress

FOLDER = Path(__file__).parent / "routes"


def keep(file: str, score: float, routes: Sequence[Sequence[str]]) -> None:
    """Store a plan, unless one as good is there. Each route has its start and end."""
    path = FOLDER / f"{Path(file).stem}.{len(routes)}.txt"
    if not path.exists() or float(path.read_text().split()[1]) < score:
        FOLDER.mkdir(exist_ok=True)
        path.write_text("\n".join([f"{file} {score:.0f}", *map(" ".join, routes), ""]))
        progress("a new record:", path)
