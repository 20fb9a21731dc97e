"""The columns of the places, as constraints name them."""

from opsw.core._arrays import Floats
from opsw.core._errors import InputError, suggest
from opsw.core._instance import Instance


def numbers_of(instance: Instance, column: str) -> Floats:
    """A number for each place. Beside the further columns there are `score` and `service`."""
    own = {"score": instance.scores, "service": instance.service}
    header = _header(instance, column, list(own))
    return instance._numbers(header) if header in instance.columns else own[header]


def texts_of(instance: Instance, column: str) -> tuple[str, ...]:
    """A text for each place. Beside the further columns there are `id` and `name`."""
    own = {"id": instance.ids, "name": instance.names}
    header = _header(instance, column, list(own))
    return tuple(map(str, instance.columns[header] if header in instance.columns else own[header]))


def folded(text: str) -> str:
    """A text without what people vary: letter case and spacing."""
    return " ".join(text.replace("_", " ").split()).casefold()


def _header(instance: Instance, column: str, own: list[str]) -> str:
    headers = [*instance.columns, *own]
    if column in headers:
        return column
    for header in headers:
        if folded(header) == folded(column):
            return header
    raise InputError(f"the places have no column {column!r}", suggest(column, headers))
