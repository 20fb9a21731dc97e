"""What each command takes, and its help. The module that does its work loads when it runs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from opsw._cli import options
from opsw._late import LateModule

_exporting = LateModule("opsw._cli.exporting")
_listing = LateModule("opsw._cli.listing")
_planning = LateModule("opsw._cli.planning")
_starting = LateModule("opsw._cli.starting")
_sweep = LateModule("opsw._cli.sweep")

_IDS = "Separate ids by commas, or repeat the option."


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put them. It may be new.")],
) -> None:
    """Write a sample mission that solves as it is."""
    _starting.init(folder)


def solve(
    source: options.Source,
    budget: options.Budget = None,
    deviation: options.Deviation = None,
    theta: options.Theta = None,
    time_limit: options.TimeLimit = None,
    settings: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Plan one route, or one for each vehicle."""
    overrides = options.overrides(settings, budget, deviation, theta, time_limit)
    _planning.solve(source, overrides, out, as_json)


def evaluate(
    source: options.Source,
    route: Annotated[
        list[str] | None,
        Option(
            "--route",
            metavar="A,B,C",
            help=f"The stops in order. {_IDS} For a team, give it once for each vehicle.",
        ),
    ] = None,
    plan: Annotated[
        Path | None, Option("--plan", metavar="FILE", help="A result.json, for its route.")
    ] = None,
    budget: options.Budget = None,
    deviation: options.Deviation = None,
    theta: options.Theta = None,
    time_limit: options.TimeLimit = None,
    settings: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Score a route that you bring."""
    if (route is None) == (plan is None):
        raise BadParameter("give the route by one of --route A,B,C and --plan result.json.")
    overrides = options.overrides(settings, budget, deviation, theta, time_limit)
    _planning.evaluate(source, route, plan, overrides, out, as_json)


def next_step(
    source: options.Source,
    spent: Annotated[
        str | None,
        Option(
            "--spent",
            metavar="AMOUNT",
            help='The budget used so far, with the service at the last stop: 31.5, or "40 min".',
        ),
    ] = None,
    now: Annotated[
        str | None,
        Option("--now", metavar="TIME", help="In place of --spent: the time of day, as 12:10."),
    ] = None,
    breaks_taken: Annotated[
        int | None,
        Option(
            "--breaks-taken",
            metavar="N",
            help="How many breaks are behind. Default: those that it is too late for.",
        ),
    ] = None,
    visited: Annotated[
        list[str] | None,
        Option("--visited", metavar="A,B", help=f"The stops made so far, in order. {_IDS}"),
    ] = None,
    plan: Annotated[
        Path | None,
        Option("--plan", metavar="FILE", help="The result.json that you have been following."),
    ] = None,
    vehicle: Annotated[
        str | None,
        Option(
            "--vehicle",
            metavar="NAME",
            help="In a team: the one that is under way. It needs --plan.",
        ),
    ] = None,
    budget: options.Budget = None,
    deviation: options.Deviation = None,
    theta: options.Theta = None,
    time_limit: options.TimeLimit = None,
    settings: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Plan the rest of a mission from the last visited stop."""
    if (spent is None) == (now is None):
        raise BadParameter("give the time so far by one of --spent AMOUNT and --now TIME.")
    overrides = options.overrides(settings, budget, deviation, theta, time_limit)
    _planning.next_step(
        source, visited, spent, now, breaks_taken, vehicle, plan, overrides, out, as_json
    )


def sweep(
    config: Annotated[
        Path, Argument(metavar="CONFIG", help="A YAML config with a `sweep:` section.")
    ],
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where the results go. Give it again to resume."),
    ] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Worker processes. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Solve on this dask.distributed cluster.")
    ] = None,
    no_report: Annotated[
        bool, Option("--no-report", help="Write no report.html, figures or tables.")
    ] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Check and count the combinations, and solve none.")
    ] = False,
    settings: options.Set = None,
    budget: options.Budget = None,
    deviation: options.Deviation = None,
    theta: options.Theta = None,
    time_limit: options.TimeLimit = None,
    json: options.Json = False,
) -> None:
    """Solve every combination of the settings under `sweep:`, and compare the plans."""
    _sweep.sweep(
        config,
        options.overrides(settings, budget, deviation, theta, time_limit),
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        report=not no_report,
        dry_run=dry_run,
        json=json,
    )


def export(
    source: options.Source,
    out: Annotated[
        Path, Option("--out", metavar="FILE", help="Where to write it: model.mps or model.lp.")
    ],
    budget: options.Budget = None,
    deviation: options.Deviation = None,
    theta: options.Theta = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Write the whole model as an MPS or LP file, for any solver."""
    _exporting.export(source, options.overrides(settings, budget, deviation, theta), out, as_json)


def plugins(as_json: options.Json = False) -> None:
    """List sets, recourse rules, evaluators and backends."""
    _listing.plugins(as_json)
