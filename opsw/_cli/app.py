"""The list of commands."""

from typing import Annotated

from typer import Exit, Option, Typer

import opsw
from opsw._cli.commands import evaluate, export, init, next_step, plugins, solve, sweep

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Plain help takes a third of the time to show.
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="New here? Run `opsw init demo`, then `opsw solve demo/mission.yaml`.",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"opsw {opsw.__version__}")
        raise Exit


@app.callback()
def _opsw(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan the route that collects the most score within a budget when travel is uncertain."""


app.command()(init)
app.command()(solve)
app.command()(evaluate)
app.command("next")(next_step)
app.command(short_help="Solve every combination of some settings, and compare.")(sweep)
app.command()(export)
app.command()(plugins)
