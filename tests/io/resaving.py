"""The folders of `cases`, saved again as other programs and people would save them."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

CASES = Path(__file__).parent / "cases"


@dataclass(frozen=True)
class Saving:
    """One way to save a file. The delimiter, decimal mark and letter case apply to CSV only."""

    encoding: str = "utf-8"
    line_end: str = "\n"
    delimiter: str = ","
    decimal: str = "."
    header_case: str | None = None

    def save(self, source: Path, target: Path) -> None:
        if source.suffix == ".xlsx":
            target.write_bytes(source.read_bytes())
            return
        text = source.read_text(encoding="utf-8")
        if source.suffix == ".csv":
            text = self._table(text)
        target.write_bytes(text.replace("\n", self.line_end).encode(self.encoding))

    def _table(self, text: str) -> str:
        rows = [list(map(self._cell, row)) for row in csv.reader(io.StringIO(text))]
        if self.header_case:
            rows[0] = [getattr(cell, self.header_case)() for cell in rows[0]]
        saved = io.StringIO()
        csv.writer(saved, delimiter=self.delimiter, lineterminator="\n").writerows(rows)
        return saved.getvalue()

    def _cell(self, text: str) -> str:
        return text.replace(".", self.decimal) if re.fullmatch(r"-?\d+\.\d+", text) else text


SAVINGS = {
    "as-is": Saving(),
    "european-excel": Saving("utf-8-sig", "\r\n", ";", ",", "title"),
    "unicode-text": Saving("utf-16", "\r\n", "\t", header_case="upper"),
}


def copy_case(name: str, folder: Path, saving: Saving = SAVINGS["as-is"]) -> None:
    """Save the files of a case in `folder`."""
    for source in (CASES / name).iterdir():
        saving.save(source, folder / source.name)
