"""Renew the generated parts of docs/reference/ from the code.

python -m docs._tools.references
"""

import json
import re
from collections.abc import Iterable
from pathlib import Path

from docs._tools.config_reference import config_parts
from docs._tools.config_schema import config_schema
from docs._tools.model_reference import model_parts

FOLDER = Path(__file__).parents[1] / "reference"
COMMAND = "python -m docs._tools.references"


def current_texts() -> dict[Path, str]:
    """Each generated file, with the text that it should have."""
    schema, config, models = config_schema(), FOLDER / "config.md", FOLDER / "models.md"
    return {
        config: _filled(config, config_parts(schema)),
        models: _filled(models, model_parts()),
        FOLDER / "config.schema.json": json.dumps(schema, indent=1, ensure_ascii=False) + "\n",
    }


def _filled(page: Path, parts: dict[str, Iterable[str]]) -> str:
    """The page with new lines between `<!-- NAME ... -->` and `<!-- end -->`, for each part."""
    text = page.read_text("utf-8")
    for name, lines in parts.items():
        old = re.search(rf"<!-- {name}\b.*?<!-- end -->", text, flags=re.DOTALL)
        if old is None:
            raise SystemExit(f"{page} needs the lines <!-- {name} --> and <!-- end -->.")
        body = "\n".join(lines).strip()
        text = text.replace(
            old[0], f"<!-- {name}: written by {COMMAND} -->\n\n{body}\n\n<!-- end -->"
        )
    return text


if __name__ == "__main__":
    for path, content in current_texts().items():
        path.write_text(content, "utf-8", newline="\n")
