"""A program written against a release keeps working. See docs/contributing.md."""

import re
from pathlib import Path

from tests.compatibility.surface import public_modules, public_surface

PROMISED = set(Path(__file__).with_name("public.txt").read_text(encoding="utf-8").splitlines())


def as_if_required(line):
    """A program that gives an argument works on when that becomes optional."""
    return f"{line} is needed" if line.startswith("$") else re.sub(r"(\(\d+: \w+)=.*", r"\1)", line)


def test_nothing_promised_is_gone_or_changed():
    surface = public_surface()
    gone = sorted(PROMISED - surface - set(map(as_if_required, surface)))
    assert not gone, "Programs rely on these:\n" + "\n".join(gone)


def test_nothing_becomes_public_by_accident():
    new = sorted(public_surface() - PROMISED)
    assert not new, "Make these private, or promise them in public.txt:\n" + "\n".join(new)


def test_no_public_module_defines_a_name_outside_its_all():
    for module in public_modules():
        defined = {
            name
            for name, thing in vars(module).items()
            if getattr(thing, "__module__", None) == module.__name__ and name[0] != "_"
        }
        assert defined <= set(getattr(module, "__all__", []))
