import pytest

import opsw
from tests.io.resaving import SAVINGS, copy_case


@pytest.fixture(params=SAVINGS)
def case(request, tmp_path, monkeypatch):
    """`case("pace")` puts that case's files in the working directory, once for each saving."""
    monkeypatch.chdir(tmp_path)
    return lambda name: copy_case(name, tmp_path, SAVINGS[request.param])


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file into the test's working directory and gives its name."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def refusal():
    """The message with which a call is refused."""

    def refusal(*arguments, call=None, **keywords):
        with pytest.raises(opsw.InputError) as caught:
            (call or opsw.read)(*arguments, **keywords)
        return str(caught.value)

    return refusal
