"""A result as a notebook shows it."""

from opsw._report import wording
from opsw._report.itinerary import Itinerary
from opsw._report.page import render
from opsw._report.report import route_svg, timeline_svg
from opsw._report.team_report import itineraries, team_svg
from opsw.core._result import Outcome


def notebook_html(result: Outcome) -> str:
    """A fragment whose styles reach nothing outside it. A stored result shows without its map."""
    if result._of_a_team:
        route = team_svg(itineraries(result), (6.4, 5.2))
        return render("notebook.html", result=result, plan=None, wording=wording, route=route)
    plan = None if result._trial is None else Itinerary(result)
    route = None if plan is None else route_svg(plan, (6.4, 4.8))
    timeline = timeline_svg(plan, 8.0) if plan and plan.stops and plan.has_timetable else None
    figures = {"route": route, "timeline": timeline}
    return render("notebook.html", result=result, plan=plan, wording=wording, **figures)
