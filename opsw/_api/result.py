"""The result as users get it: its data, and the ways to show and save it."""

from os import PathLike
from pathlib import Path

from opsw.core._late import LateModule
from opsw.core._result import Outcome

_files = LateModule("opsw._report.files")
_notebook = LateModule("opsw._report.notebook")


class Result(Outcome):
    """What `solve` and `evaluate` return. Without a plan the route is empty and scores are None."""

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the files of `--out` into a folder, which may be new, and list them.

        Raises
        ------
        InputError
            If that would replace a file that the plan was made from.
        """
        return list(_files.write_outputs(self, folder))

    def _repr_html_(self) -> str:
        return str(_notebook.notebook_html(self))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve.

    Attributes
    ----------
    result
        The best plan found until then.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
