"""Prepare an extract for routing, once. A folder in the cache is whole or absent."""

import errno
import json
import logging
import re
import secrets
import shutil
import signal
import subprocess
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from opsw._io.progress import progress_bar
from opsw._io.roads import bindings
from opsw._io.roads.cache import SWITCH, cache_folder, digest
from opsw._io.roads.extract import Extract
from opsw.core._errors import InputError

_BASE, _SIZES = "map.osrm", "sizes.json"
_MILESTONES = {
    "Parse ways and nodes": 0.05,
    "Parsing finished": 0.35,
    "Generating edge-expanded graph": 0.4,
    "Generating guidance turns": 0.5,
    "Building r-tree": 0.6,
    "Loading edge-expanded graph": 0.65,
    "Getting edges of minimized graph": 0.9,
    "finished preprocessing": 1.0,
}
"""Words in OSRM's log, and about how much of the work is done by then."""
_LEAST_FREE_BYTES = 2**16

_log = logging.getLogger("opsw.notice")


def prepared(extract: Extract, profile: str) -> Path:
    """The base name of OSRM's files for this extract and profile."""
    name = f"{profile}-{digest(extract.digest, bindings.osrm_version())}"
    folder = cache_folder() / "maps" / name
    if not _is_whole(folder):
        try:
            with _turn_at(folder):
                if not _is_whole(folder):
                    _prepare(extract, profile, folder)
        except OSError as error:
            cause = f"the map cannot be prepared in this folder ({error.strerror})"
            fix = f"Free some room, or set {SWITCH} to another folder"
            raise InputError(cause, fix, file=cache_folder()) from None
    return folder / _BASE


def _is_whole(folder: Path) -> bool:
    with suppress(OSError, ValueError):
        return json.loads((folder / _SIZES).read_bytes()) == _sizes(folder)
    return False


def _sizes(folder: Path) -> dict[str, int]:
    return {file.name: file.stat().st_size for file in folder.glob(f"{_BASE}*")}


@contextmanager
def _turn_at(folder: Path) -> Iterator[None]:
    """Wait for another run that prepares the same. Without locks both work, and one wins."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(f"{folder}.lock")
    with suppress(OSError, NotImplementedError):
        try:
            lock.acquire(blocking=False)
        except Timeout:
            _log.warning("Waiting for another run that prepares the same map.")
            lock.acquire()
        for abandoned in folder.parent.glob(f"{folder.name}.draft-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
    try:
        yield
    finally:
        lock.release()


def _prepare(extract: Extract, profile: str, folder: Path) -> None:
    _log.warning("Preparing %s for the profile %s. This is done once.", extract.file, profile)
    (draft := Path(f"{folder}.draft-{secrets.token_hex(4)}")).mkdir()
    try:
        source, script = extract.named_in(draft), bindings.profile_script(profile)
        with progress_bar("Preparing the map") as advance:
            for command in (
                [bindings.program("extract"), source, "-p", script, "-o", draft / _BASE],
                [bindings.program("contract"), draft / _BASE],
            ):
                status, said = _run(command, advance)
                _check_room(draft, status, said)
                if status:
                    raise _failure(extract, profile, status, said)
        if source.parent == draft:
            source.unlink()
        (draft / _SIZES).write_text(json.dumps(_sizes(draft)))
        if not _is_whole(folder):
            shutil.rmtree(folder, ignore_errors=True)
            draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _run(command: Sequence[object], advance: Callable[[float], None]) -> tuple[int, str]:
    """A program's exit status, and its last words."""
    last, share = deque[str](maxlen=5), 0.0
    with subprocess.Popen(
        list(map(str, command)),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=bindings.environment(),
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                last += [line] * ("[info]" not in line and "%" not in line and len(line) > 3)
                share = max([share, *(at for words, at in _MILESTONES.items() if words in line)])
                if share:
                    advance(share)
        except BaseException:
            process.kill()
            process.wait()
            raise
    return process.returncode, " ".join(re.sub(r"\x1b\[\d*m|\[[^]]*\]", " ", "".join(last)).split())


def _check_room(draft: Path, status: int, said: str) -> None:
    """OSRM does not notice every write that fails, so its success alone is not enough."""
    too_large = status == -getattr(signal, "SIGXFSZ", 256)
    if too_large or "No space left" in said or shutil.disk_usage(draft).free < _LEAST_FREE_BYTES:
        raise OSError(errno.ENOSPC, "the disk is full")


def _failure(extract: Extract, profile: str, status: int, said: str) -> InputError:
    if "no edges" in said.lower():
        cause = f"the extract has no roads for the profile {profile}"
        fix = "Choose another instance.profile, and check that the file is not cut off"
    elif "bad_alloc" in said or status == -getattr(signal, "SIGKILL", 256):
        cause = "OSRM was stopped while it prepared this, most likely for want of memory"
        fix = "Cut out your area, as with `osmium extract`"
    else:
        cause = f"the extract is damaged or cut off (OSRM says: {said[-200:] or status})"
        fix = "Download it again"
    return InputError(cause, fix, file=extract.file)
