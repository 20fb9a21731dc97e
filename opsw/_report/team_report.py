"""`report.html` for a team: the plan as a whole, and then each vehicle's route."""

from functools import partial

from markupsafe import Markup

from opsw._report import wording
from opsw._report.figures import figure_svg
from opsw._report.itinerary import Itinerary
from opsw._report.page import render
from opsw._report.report import origin_of
from opsw._report.route_plot import draw_route
from opsw._report.team_plot import colour_of, draw_team
from opsw._report.timeline_plot import draw_timeline, timeline_height
from opsw.core._result import Outcome

_MOST_DRAWN = 12  # With more routes than this, none has figures of its own.


def itineraries(result: Outcome) -> list[Itinerary]:
    """Those of the vehicles that are in use. A result that was read from a file has none."""
    pairs = zip(result._parts, result.routes, strict=False)
    return [Itinerary(part) for part, entry in pairs if entry["used"] and part.route]


def team_html(result: Outcome, plans: list[Itinerary], files: dict[str, list[str]]) -> str:
    """`files` names those of each vehicle."""
    is_drawn = len(plans) <= _MOST_DRAWN
    return render(
        "team.html",
        result=result,
        plans=plans,
        wording=wording,
        files=files,
        colours=list(map(colour_of, range(len(plans)))),
        maps={"wide": team_svg(plans, (10.0, 7.0)), "narrow": team_svg(plans, (4.2, 5.6))},
        figures=[_figures(plan) if is_drawn and plan.stops else {} for plan in plans],
        origin=origin_of(result),
    )


def team_svg(plans: list[Itinerary], size: tuple[float, float]) -> Markup | None:
    if not plans or plans[0].problem.instance.coordinates is None:
        return None
    return figure_svg(partial(draw_team, plans), "The routes of all vehicles", size)


def _figures(plan: Itinerary) -> dict[str, Markup]:
    name = plan.result._vehicle
    figures = {"route": figure_svg(partial(draw_route, plan), f"The route of {name!a}", (4.8, 4.8))}
    for key, width in (("wide", 10.5), ("narrow", 4.2)) if plan.has_timetable else ():
        size = width, timeline_height(plan, width)
        figures[key] = figure_svg(partial(draw_timeline, plan), f"The day of {name!a}", size)
    return figures
