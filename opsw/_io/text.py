"""From a file to its text, however it was saved."""

import codecs
import json
import logging
import re
from collections import Counter
from pathlib import Path
from typing import Any

from opsw._io.limits import MAX_FILE_BYTES, MAX_JSON_BYTES, MEGABYTE
from opsw.core._errors import InputError, suggest
from opsw.core._late import LateModule

charset_normalizer: Any = LateModule("charset_normalizer")

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1259)), "cp874", "cp932", "cp949", "gb18030"]


def warn(file: Path | str, message: str) -> None:
    """Tell the user what was assumed about a file."""
    logging.getLogger("opsw").warning("%s: %s", file, message)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            # A pipe states no size, so the read is bounded too.
            content = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", _similar_file(path), file=path) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        fix = "Give a file that you may read"
        raise InputError(f"this cannot be read ({reason})", fix, file=path) from None
    if too_large or len(content) > limit:
        cause = f"the file is larger than the limit of {limit // MEGABYTE:,} MB"
        raise InputError(cause, "Give a smaller file", file=path)
    return content


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """The text, with plain line ends. `encoding` is for a file that is not Unicode."""
    marked = _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            cause = f"the file begins as {marked} but is damaged or cut off at byte {error.start:,}"
            raise InputError(cause, "Save it again as UTF-8", file=path) from None
        text = _decode_code_page(content, path, encoding)
    if "\0" in text:
        cause = "there is a NUL byte, so this is not plain text"
        raise InputError(cause, "Save it as UTF-8 text", file=path, where=_line(text, "\0"))
    if "\r" in text:
        text = re.sub("\r+\n", "\n", text).replace("\r", "\n")
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z.
    if fenced := text.startswith("```") and re.fullmatch(r"```\w*(\n.*\n)```\s*", text, re.DOTALL):
        text = fenced[1]  # It was copied from Markdown. The lines keep their numbers.
    if not text or text.isspace():
        raise InputError("the file is empty", "Save it again with its content", file=path)
    return text


def is_json(text: str, path: Path) -> bool:
    """Whether the name says JSON, or the text opens as JSON does and no table's title would."""
    named = path.suffix.lower() in (".json", ".geojson")
    return named or bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', text))


def parse_json(text: str, path: Path, number: type[str] | None = None) -> Any:
    """The JSON value in `text`. With `number`, numbers stay as typed, as text of that class."""

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"an object has the key {key!r} twice", "Keep one", file=path)
        return found

    if len(text) > MAX_JSON_BYTES:
        cause = f"the JSON is larger than the limit of {MAX_JSON_BYTES // MEGABYTE} MB"
        raise InputError(cause, "Give a smaller file, or CSV", file=path)
    try:
        return json.loads(text, object_pairs_hook=mapping, parse_int=number, parse_float=number)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = f"the JSON is broken or cut off ({error.msg})"
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(cause, "Mend it or export it again", file=path, where=where) from None
    except (RecursionError, ValueError):
        cause = "the JSON is nested too deeply or has an endless number"
        raise InputError(cause, "Export it again", file=path) from None


def listing(names: list[str], most: int = 10) -> str:
    """Some names for a message."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + rest


def _line(text: str, character: str) -> str:
    number = text.count("\n", 0, text.index(character)) + 1
    return f"line {number}"


def _similar_file(path: Path) -> str:
    try:
        hint = suggest(path.name, (entry.name for entry in path.parent.iterdir()))
    except OSError:
        hint = ""
    return hint if hint.endswith("?") else "Check the path"


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and punctuation leave every other byte zero.
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > max(min(len(content), 2000) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_code_page(content: bytes, path: Path, encoding: str | None) -> str:
    loose = content[:MEGABYTE].decode(errors="replace")
    if b"\0" in content:
        return content.decode("latin-1")  # No code page makes text of it.
    stray = loose.count("\ufffd")
    if not encoding and len(re.findall(r"[^\0-\x7f]", loose)) >= 2 * stray > 0 and stray < 4:
        cause = "the file is UTF-8 but for a letter in another encoding, or is cut off"
        fix = "Type that letter again, or name the file's code page in instance.encoding"
        raise InputError(cause, fix, file=path, where=_line(loose, "\ufffd"))
    chosen = encoding or _guess_code_page(content)
    try:
        text = content.decode(chosen)
    except UnicodeError:
        fix = "Save it as UTF-8, or name its code page in instance.encoding"
        raise InputError(f"the text is neither UTF-8 nor {chosen}", fix, file=path) from None
    if not encoding and (word := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)):
        warn(
            path,
            f"this is not UTF-8, so it is read as {chosen}, which gives {word[0]!r}. "
            "If that is wrong, save it as UTF-8 or set instance.encoding.",
        )
    return text


def _guess_code_page(content: bytes) -> str:
    """Western text has lone accented letters. Other scripts have runs, which statistics tell."""
    sample = content[:MEGABYTE]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 2 * sum(len(run) for run in runs if len(run) > 2) <= sum(map(len, runs)):
        return "cp1252"
    # Only the words count: the digits around them would drown the statistics.
    words = b" ".join(dict.fromkeys(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample)))
    best = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
