"""Read the docstrings below the fields of opsw's own settings.

Pydantic does this for a class from anywhere, by searching the stack and all loaded modules for its
source. For opsw's own classes that would take an eighth of a short run.
"""

import ast
import inspect
import sys
from functools import lru_cache
from itertools import pairwise


def field_docstrings(kind: type) -> dict[str, str]:
    """Of a class at the top level of its module, by the name of the field."""
    if not inspect.get_annotations(kind):
        return {}
    found = {}
    for field, below in pairwise(_class_bodies(kind.__module__).get(kind.__qualname__, [])):
        match field, below:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found


@lru_cache(maxsize=1)
def _class_bodies(module: str) -> dict[str, list[ast.stmt]]:
    try:
        source = inspect.getsource(sys.modules[module])
    except (OSError, TypeError):  # A frozen program has no source.
        return {}
    statements = ast.parse(source).body
    return {each.name: each.body for each in statements if isinstance(each, ast.ClassDef)}
