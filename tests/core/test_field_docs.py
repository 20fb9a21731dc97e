"""The fields of settings are described by their docstrings, whoever reads those."""

from pydantic._internal._docs_extraction import extract_docstrings_from_cls

import opsw._io.config
import opsw.plugins
from opsw.core._field_docs import field_docstrings
from opsw.core._validation import Strict, is_own


def descendants(kind):
    return {kind}.union(*map(descendants, kind.__subclasses__()))


def test_own_classes_get_what_pydantic_would_read():
    own = [kind for kind in descendants(Strict) if is_own(kind)]
    described = 0
    for kind in own:
        expected = extract_docstrings_from_cls(kind, use_inspect=True)
        assert field_docstrings(kind) == expected
        for name in expected.keys() & kind.model_fields.keys():
            assert kind.model_fields[name].description == expected[name]
            described += 1
    assert described > 50


def test_an_outside_subclass_has_its_own_descriptions_and_the_inherited_ones():
    class Wider(opsw.plugins.Box):
        factor: float = 2.0
        """How much wider."""

    theta = opsw.plugins.Box.model_json_schema()["properties"]["theta"]["description"]
    assert Wider.__pydantic_complete__
    fields = Wider.model_json_schema()["properties"]
    assert fields["factor"]["description"] == "How much wider."
    assert fields["theta"]["description"] == theta != ""
