"""What Windows does, for tests that run anywhere."""

import errno
from pathlib import Path


def hold_open(monkeypatch, name):
    """Files of this name can be neither replaced nor removed, as when Excel has them open."""
    replace, unlink = Path.replace, Path.unlink

    def check(path):
        if Path(path).name == name:
            raise PermissionError(errno.EACCES, "Access is denied", str(path))

    monkeypatch.setattr(Path, "replace", lambda old, new: check(new) or replace(old, new))
    monkeypatch.setattr(Path, "unlink", lambda path, **how: check(path) or unlink(path, **how))
