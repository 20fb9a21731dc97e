"""Data frames in place of files. They go through the same readers, and so are matched by label."""

import csv
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import sep
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from opsw.core._errors import InputError
from opsw.core._frames import as_frame, index_of


@contextmanager
def frames_as_files(sources: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The sources, with each frame replaced by a file that lasts as long as the context."""
    frames = {key: value for key, value in sources.items() if is_table(value)}
    if not frames:
        yield dict(sources)
        return
    with TemporaryDirectory(prefix="opsw-") as folder:
        files = {key: Path(folder, f"{key} frame") for key in frames}
        for key, file in files.items():
            with file.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
                csv.writer(stream).writerows(_rows(frames[key], key))
        try:
            yield {**sources, **files}
        except InputError as error:
            error.file = error.file and str(error.file).removeprefix(folder + sep)
            error.cause = error.cause.replace(folder + sep, "the ")
            raise


def is_table(value: Any) -> bool:
    """Whether the value is a data frame."""
    return hasattr(as_frame(value), "columns")


def _rows(native: Any, subject: str) -> Iterator[Any]:
    frame, labels = as_frame(native), index_of(native)
    header = list(map(str, frame.columns))
    columns = [_cells(frame.get_column(name)) for name in frame.columns]
    if labels is not None:
        is_matrix = subject == "weights" and set(labels.texts) == set(header)
        index = native.index.to_frame(index=False)
        names = [name or "" for name in native.index.names]
        if subject == "places" and names == [""] and "id" not in map(str.casefold, header):
            names = ["id"]
        if is_matrix or not labels.row_numbers:
            header = [*map(str, names), *header]
            columns = [*(_cells(as_frame(index[name])) for name in index), *columns]
    yield header
    yield from zip(*columns, strict=True)


def _cells(series: Any) -> list[Any]:
    cells = zip(series.to_list(), series.is_null().to_list(), strict=True)
    return ["" if missing or cell != cell else cell for cell, missing in cells]
