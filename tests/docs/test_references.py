from docs._tools.references import COMMAND, current_texts


def test_the_committed_references_are_current():
    stale = [path.name for path, text in current_texts().items() if path.read_text("utf-8") != text]
    assert not stale, f"Renew them with: {COMMAND}"
