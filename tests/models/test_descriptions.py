"""The descriptions of the models name the constraint sets that are really built."""

from opsw._api.model_catalogue import describe_models
from opsw.plugins._registry import find_rule


def test_each_model_lists_its_own_constraint_sets():
    described = list(describe_models(map(find_rule, ["sequential", "concurrent", "skip"])))
    names = {
        (each.model, each.recourse, each.formulation): {part.name for part in each.constraint_sets}
        for each in described
    }
    assert len(names) == len(described) == (3 + 3 * 2) * 3
    assert names["deterministic", None, "tight"] == {
        *("degree", "connectivity", "expected length", "required places")
    }
    assert {"MTZ order", "abort at a position"} <= names["static", "sequential", "paper"]
    assert {"least score", "kept prefix", "last check"} <= names["two-stage", "concurrent", "tight"]
    assert all(p.description and p.formula for each in described for p in each.constraint_sets)
