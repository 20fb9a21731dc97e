from functools import partial
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import opsw
from opsw import plots
from opsw._report.figures import figure_svg
from tests.missions import HOSTILE, on_a_line, on_earth, with_hostile_names


@pytest.fixture
def axes():
    return Figure().add_subplot()


def test_the_route_shows_the_guaranteed_stops_and_the_tail_apart(axes):
    assert plots.plot_route(on_a_line(coordinates=[(x, x % 2) for x in range(5)]), axes) is axes
    drawn = {line.get_label(): list(line.get_xdata()) for line in axes.lines}
    assert (drawn["Guaranteed"], drawn["On a good day"]) == ([1, 2, 3], [4])
    assert drawn["Way home on a bad day"] == [3, 0]


def test_a_route_over_the_180th_meridian_stays_in_one_piece(axes):
    plots.plot_route(on_earth([(179.5, 0), (-179.5, 0.5)]), axes)
    assert np.ptp(axes.get_xlim()) < 2


def test_no_name_covers_another(axes):
    points = np.random.default_rng(0).random((40, 2))
    plots.plot_route(on_earth(points, [f"Long name {at}" for at in range(40)]), axes)
    axes.figure.draw_without_rendering()
    names = [text for text in axes.texts if text.get_visible() and "name" in text.get_text()]
    assert len(names) > 10
    boxes = [text.get_window_extent() for text in names]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_no_marker_covers_another_where_places_share_a_spot(axes):
    points = np.repeat([(7.0, 43.0), (7.00001, 43.0), (7.02, 43.01)], 8, axis=0)
    plots.plot_route(on_earth(points), axes).figure.draw_without_rendering()
    lines = {line.get_label(): line.get_xydata() for line in axes.lines}
    spots = axes.transData.transform(np.vstack([lines["Start and end"][:1], lines["Guaranteed"]]))
    assert len(spots) == 24 and axes.bbox.count_contains(spots) == 24
    assert min(np.hypot(*(a - b)) for a, b in combinations(spots, 2)) > 14 * axes.figure.dpi / 72
    numbers = [text.get_position() for text in axes.texts if text.get_text().isdigit()]
    assert np.array_equal(numbers, lines["Guaranteed"])


def test_the_confidence_plot_has_the_score_of_each_part_against_its_chance(axes):
    plots.plot_confidence(on_a_line(), axes)
    drawn = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert drawn["Guaranteed"] == [[1, 30], [1, 60]]
    [[share, score]] = drawn["On a good day"]
    assert score == 100 and 0.2 < share < 0.4  # 88 are expected, and the budget is 84.


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_are_no_formulas_on_any_axes(axes):
    result = with_hostile_names()
    plots.plot_route(result, axes).figure.draw_without_rendering()  # `$\frac$` would raise.
    svg = ElementTree.fromstring(figure_svg(partial(plots.plot_route, result), "Route", (9, 6)))
    assert {HOSTILE[1], HOSTILE[2], HOSTILE[5]} <= set(svg.itertext())


def test_the_budget_plot_has_the_arrivals_and_their_unit(axes):
    plots.plot_budget(on_a_line(), axes)
    drawn = {line.get_label(): list(line.get_ydata()) for line in axes.lines}
    assert drawn["Expected"] == [0, 10, 22, 34, 46]
    assert drawn["Worst case"] == [0, 12.5, 27, 41.5, 56]
    assert "min" in axes.get_ylabel()


def test_the_score_plot_has_the_mean_of_a_stored_result(axes):
    result = opsw.Result.from_dict(on_a_line().to_dict())
    bars = plots.plot_scores(result, axes).patches
    mean = sum(bar.get_center()[0] * bar.get_height() for bar in bars)
    assert mean == pytest.approx(result.evaluations[0]["mean"])


def test_a_plot_without_its_data_says_what_is_missing(axes):
    with pytest.raises(opsw.InputError, match="monte-carlo"):
        plots.plot_scores(on_a_line(settings={"evaluate": []}), axes)
    with pytest.raises(opsw.InputError, match="no route"):
        plots.plot_route(opsw.Result(status="unknown"), axes)


def test_without_axes_a_new_figure_is_made():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    figure = plots.plot_budget(on_a_line("")).figure
    assert figure is pyplot.gcf()
    pyplot.close(figure)
