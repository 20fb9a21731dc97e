"""A MkDocs hook that turns formulas into MathML, so that a page needs no script and no network.

Pages write them as GitHub shows them: in a `math` block, or within a line as $`x`$.
"""

import re
from typing import Any

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError


def on_page_markdown(markdown: str, **_: Any) -> str:
    markdown = re.sub(r"(?ms)^```math\n(.*?)\n```$", lambda found: _block(found[1]), markdown)
    return re.sub(r"\$`([^`\n]+)`\$", lambda found: _mathml(found[1]), markdown)


def _block(latex: str) -> str:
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
