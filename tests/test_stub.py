"""`opsw/__init__.pyi` tells editors what `opsw/__init__.py` loads late."""

import runpy
from pathlib import Path

import opsw


def test_the_stub_has_the_packages_own_names():
    stub = runpy.run_path(str(Path(opsw.__file__).with_suffix(".pyi")))
    assert stub["__all__"] == opsw.__all__
    assert all(stub[name] is getattr(opsw, name) for name in opsw.__all__)
