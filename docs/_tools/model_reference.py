"""The generated parts of reference/models.md, from the models' constraint sets."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from opsw._api.model_catalogue import (
    NOTATION,
    ModelDescription,
    describe_models,
    describe_teams,
    describe_windows,
)
from opsw.plugins import _defaults


def model_parts() -> dict[str, Iterable[str]]:
    models = list(describe_models([rule() for rule in _defaults.opsw_recourse_rules()]))
    return {"notation": _notation(), "models": _models(models), "sets": _sets(models)}


def _notation() -> Iterator[str]:
    yield "| symbol | meaning |\n| --- | --- |"
    for symbol, meaning in NOTATION.items():
        yield f"| $`{symbol}`$ | {meaning} |"


def _models(models: list[ModelDescription]) -> Iterator[str]:
    """For each model, a row for each distinct program."""
    for name, group in groupby(models, lambda model: model.model):
        variants, alike = list(group), defaultdict(list)
        for model in variants:
            alike[model.recourse, model.objective, model.constraint_sets].append(model.formulation)
        yield f"## `{name}`\n\n{variants[0].description}\n"
        yield "| recourse | formulation | objective | constraint sets |\n| --- | --- | --- | --- |"
        for (recourse, objective, sets), formulations in alike.items():
            cells = (
                f"`{recourse}`" if recourse else "none",
                ", ".join(f"`{formulation}`" for formulation in formulations),
                "$`{}`$".format(objective.replace("|", r"\vert ")),
                ", ".join(f"[{each.name}](#{_anchor(each.name)})" for each in _by_name(sets)),
            )
            yield f"| {' | '.join(cells)} |"
        yield ""


def _sets(models: Iterable[ModelDescription]) -> Iterator[str]:
    sets = {each.name: each for model in models for each in model.constraint_sets}
    sets |= {each.name: each for each in (*describe_windows(), *describe_teams())}
    for each in _by_name(sets.values()):
        yield f"### {each.name}\n\n{each.description}\n\n```math\n{each.formula}\n```\n"


def _by_name(sets: Iterable[Any]) -> list[Any]:
    return sorted(sets, key=lambda each: each.name.lower())


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
