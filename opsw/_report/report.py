"""`report.html`, the plan as one page."""

from collections.abc import Iterable
from functools import partial
from pathlib import PurePath

from markupsafe import Markup

from opsw._report import wording
from opsw._report.budget_plot import draw_budget
from opsw._report.confidence_plot import draw_confidence
from opsw._report.figures import figure_svg
from opsw._report.itinerary import Itinerary, simulation
from opsw._report.page import render
from opsw._report.route_plot import draw_route
from opsw._report.score_plot import draw_scores
from opsw._report.text import counted
from opsw._report.timeline_plot import draw_timeline, timeline_height
from opsw.core._result import Outcome


def report_html(result: Outcome, plan: Itinerary | None) -> str:
    return render(
        "plan.html",
        result=result,
        plan=plan,
        wording=wording,
        figures={} if plan is None else _figures(plan),
        origin=origin_of(result),
    )


def route_svg(plan: Itinerary, size: tuple[float, float]) -> Markup:
    description = (
        f"The route from {plan.visits[0].id}, with {counted(len(plan.stops), 'stop')} "
        f"of which the first {plan.firm_stops} are {plan.firmness}"
    )
    return figure_svg(partial(draw_route, plan), description, size)


def timeline_svg(plan: Itinerary, width: float) -> Markup:
    size = width, timeline_height(plan, width)
    return figure_svg(partial(draw_timeline, plan), "Each stop and break along the clock", size)


def _figures(plan: Itinerary) -> dict[str, Markup]:
    # One drawing cannot serve both a phone and a desktop: its text scales with it.
    height = 1.0 if plan.problem.instance.coordinates is not None else 0.7
    figures = {
        "wide_route": route_svg(plan, (7.2, 6.0 * height)),
        "narrow_route": route_svg(plan, (4.2, 4.8 * height)),
    }
    if plan.stops and plan.has_timetable:
        figures["wide_timeline"] = timeline_svg(plan, 10.5)
        figures["narrow_timeline"] = timeline_svg(plan, 4.2)
    elif plan.stops:
        figures["budget"] = figure_svg(partial(draw_budget, plan), "The budget used at each stop")
    if plan.stops:
        if ((plan.chances.in_time > 0) & (plan.chances.in_time < 1)).any() or plan.tail:
            draw = partial(draw_confidence, plan)
            figures["confidence"] = figure_svg(draw, "The score against the share of days in time")
        if simulation(plan.result):
            draw = partial(draw_scores, plan.result)
            figures["scores"] = figure_svg(draw, "How often each score is collected")
    return figures


def _constraints(result: Outcome) -> Iterable[object]:
    if result._trial is not None:
        return result._trial.problem.constraints
    return map(wording.plugin_words, result.config.get("constraints", []))


def origin_of(result: Outcome) -> list[tuple[str, object]]:
    """How the plan was made. Of the input only the name shows, since a page gets passed on."""
    config = result.config
    plugins = {
        key: wording.plugin_words(config[key])
        for key in ("uncertainty", "recourse", "model")
        if isinstance(config.get(key), dict)
    }
    trial = next((each._trial for each in (result, *result._parts) if each._trial), None)
    use = trial and trial.problem.instance._column_use
    facts = {
        "Places": PurePath(config.get("instance", {}).get("file", "")).name,
        "Columns": use and use.line,
        "Model": plugins.get("model", config.get("model")),
        "Constraints": "; ".join(map(str, _constraints(result))),
        "Uncertainty set": plugins.get("uncertainty"),
        "Recourse rule": plugins.get("recourse"),
        "Return leg": config.get("return_leg"),
        "Proved by": result.backend if result.proved_by == "backend" else result.proved_by,
        "Time taken": f"{sum(result.seconds.values()):.1f} s",
        "Input digest": result.input_digest[:16],
    }
    return [*((name, fact) for name, fact in facts.items() if fact), *wording.evaluations(result)]
