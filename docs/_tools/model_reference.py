"""A MkDocs hook that fills reference/models.md from the models' constraint sets.

Formulas become MathML here, so the page needs no script and no network.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from latex2mathml.converter import convert
from markdown.extensions.toc import slugify
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import Files

from opsw._api.model_catalogue import NOTATION, ModelDescription, describe_models
from opsw.plugins import Concurrent, Sequential


def on_files(files: Files, config: MkDocsConfig) -> Files:
    page = files.src_uris["reference/models.md"]
    models = list(describe_models([Sequential(), Concurrent()]))
    parts = {"notation": _notation(), "models": _models(models), "sets": _sets(models)}
    for name, lines in parts.items():
        page.content_string = page.content_string.replace(f"<!-- {name} -->", "\n".join(lines))
    return files


def _notation() -> Iterator[str]:
    yield "| symbol | meaning |\n| --- | --- |"
    for symbol, meaning in NOTATION.items():
        yield f"| {_mathml(symbol)} | {meaning} |"


def _models(models: list[ModelDescription]) -> Iterator[str]:
    """A tab for each distinct program of each model."""
    for name, variants in groupby(models, lambda model: model.model):
        yield f"## `{name}`\n"
        alike = defaultdict(list)
        for model in variants:
            alike[model.recourse, model.description, model.objective, model.constraint_sets].append(
                model.formulation
            )
        for (recourse, description, objective, sets), formulations in alike.items():
            yield f'=== "{", ".join(filter(None, [recourse, formulations[0]]))}"\n'
            yield f"    {' '.join(description.split())}\n"
            rows = [("objective", objective)]
            rows += [(f"[{s.name}](#{slugify(s.name, '-')})", s.formula) for s in sets]
            yield from (f"    {label}\n    :   {_formula(latex)}\n" for label, latex in rows)


def _sets(models: Iterable[ModelDescription]) -> Iterator[str]:
    sets = {each.name: each for model in models for each in model.constraint_sets}
    for name in sorted(sets, key=str.lower):
        yield f"### {name}\n\n{_formula(sets[name].formula)}\n\n{sets[name].description}\n"


def _formula(latex: str) -> str:
    """Each row apart, so that a narrow screen can wrap between them."""
    rows = re.split(r"\\\\|,?\s*\\qquad", re.sub(r"\\(begin|end){aligned}|&", "", latex))
    return f'<span class="formula">{"".join(_mathml(row) for row in rows)}</span>'


def _mathml(latex: str) -> str:
    mathml = convert(latex.strip())
    if unknown := re.search(r"\\[a-zA-Z]+", mathml):
        raise PluginError(f"{unknown[0]} in {latex} cannot be turned into MathML")
    # Without a font for mathematics, a stretchy accent sinks into its letter.
    mathml = re.sub(r"<mo[^>]*>&#x000AF;</mo>", '<mo stretchy="false">&#x2013;</mo>', mathml)
    # Markdown reads on inside inline HTML.
    return re.sub(r"[*_|\[\]]", lambda sign: f"&#{ord(sign[0])};", mathml)
