"""The command line: arguments in, text out.

`opsw --help` loads `app`, `commands`, `options`, `console` and `exits`, so those import nothing
slow, and that includes `opsw.core`. The modules that do a command's work load when it runs. This
one imports nothing that takes time, since Ctrl-C is caught only once `main` runs.
"""

import gc
from importlib import import_module

_NEW_OBJECTS = 600_000  # Between two runs of the garbage collector. Python's default is 700.


def main(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""

    def run() -> None:
        import_module("opsw._cli.app").app(args=arguments, prog_name="opsw")

    if arguments is None:  # Loading the libraries makes many objects, and next to no garbage.
        gc.set_threshold(_NEW_OBJECTS)
    try:
        return import_module("opsw._cli.exits").guarded(run)
    except KeyboardInterrupt:  # Before the guard was up.
        return 130
    finally:
        if arguments is None:
            gc.freeze()  # The process is about to end, and need not comb through its objects.
