"""Benchmark files with time windows, after Solomon and Cordeau."""

import re

_NUMBER = r"[-\d.]+"
_ROWS = re.compile(
    rf"\s*(\d+[ \t]+){{3}}\d+[ \t]*\n[ \t]*{_NUMBER}[ \t]+{_NUMBER}\s*\n"
    rf"[ \t]*0([ \t]+{_NUMBER}){{8}}"
)


def has_time_windows(text: str) -> bool:
    """Whether the text begins as one of these files, in Cordeau's form or in Solomon's own."""
    head = text[:2000]
    return bool(_ROWS.match(head) or re.search(r"CUST NO\..*READY TIME\s+DUE DATE", head))
