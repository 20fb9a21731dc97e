"""What stands under each figure. A caption speaks only of what its figure shows."""

from collections.abc import Iterator

from opsw._report.study.frontier import Frontier
from opsw._report.study.panels import Panel


def means_caption(panel: Panel) -> Iterator[str]:
    scores = [point.plan.score for point in panel.points if point.plan.score]
    if not scores:
        yield "The objective is what the model maximised."
        return
    sources = {score.source for score in scores}
    if len(sources) > 1:
        yield "Each mean is under the plan's own recourse rule, if that was simulated."
    elif source := sources.pop():
        yield f"Means {source}."
    if any(score.std for score in scores):
        spread = "Bands span" if panel.is_curve else "Bars span"
        yield f"{spread} one standard deviation of a day's score either side."
    elif all(score.std == 0 for score in scores):
        yield "Each plan collects the same on every sampled day."
    if any(_mean_below_guarantee(panel)):
        yield "A mean is below its guarantee where sampled days lie outside the plan's set."


def frontier_caption(frontier: Frontier) -> Iterator[str]:
    if any(each.dominated for each in frontier.contenders):
        yield "Choose among the filled points. Each hollow one is dominated."
    else:
        yield "No plan is dominated."
    if frontier.circumstances:
        yield f"Only plans with the same {' and '.join(frontier.circumstances)} are compared."


def promise_caption() -> Iterator[str]:
    yield "The score of the stops that each plan promises with its confidence."


def on_time_caption() -> Iterator[str]:
    yield "The share of sampled days on which the promise holds, with its 95% interval."
    yield "The search never saw these days."


def _mean_below_guarantee(panel: Panel) -> Iterator[bool]:
    for point in panel.points:
        plan = point.plan
        if plan.score and plan.guaranteed and not plan.reference:
            yield plan.score.mean < plan.guaranteed * (1 - 1e-9)
