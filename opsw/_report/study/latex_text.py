"""Any text as LaTeX that needs no package, and that pdfLaTeX takes."""

import unicodedata

from opsw._report.text import printable

# XeTeX and LuaTeX take every character, and pdfTeX those that the document has set up.
OTHER_CHARACTERS = (
    r"\providecommand{\opswchar}[2]{\ifdefined\Umathchar#1\else"
    r"\ifcsname u8:\detokenize{#1}\endcsname#1\else[U+#2]\fi\fi}"
)
"""The definition of `\\opswchar`, which prints a character or else its code."""

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρςστυφχψωϑϕϵΓΔΘΛΞΠΣΥΦΨΩ",
        """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
        varsigma sigma tau upsilon varphi chi psi omega vartheta phi epsilon Gamma Delta Theta
        Lambda Xi Pi Sigma Upsilon Phi Psi Omega""".split(),  # noqa: SIM905
        strict=True,
    )
)
_SIGNS = {"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty", "‖": "|", "→": "to"}
_MATHEMATICS = {sign: f"\\{name}" for sign, name in (_GREEK | _SIGNS).items()} | {
    "−": "-",
    "\N{GREEK SMALL LETTER OMICRON}": "o",
}
_SPELLINGS = (
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {mark: f"{{{mark}}}" for mark in "[]*`"}  # These mean something after \\, ? or !.
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
    | {sign: rf"\ensuremath{{{code}}}" for sign, code in _MATHEMATICS.items()}
    | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))  # Greek capitals that TeX shares.
    # LaTeX knows these, but its default font encoding lacks them.
    | {mark: rf"{{\fontencoding{{T1}}\selectfont {mark}}}" for mark in '"«»‹›‚„ÐÞðþĄąĐđĘęĮįŊŋŲųǪǫ'}
)
_ACUTE = "\N{COMBINING ACUTE ACCENT}"


def latex_characters(text: str) -> list[str]:
    """The LaTeX for each character of `text`."""
    shown = unicodedata.normalize("NFC", printable(text))
    return [
        "{}-" if at and shown[at - 1 : at + 1] == "--" else _character(character)
        for at, character in enumerate(shown)
    ]


def _character(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if character.isascii():
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter in _SPELLINGS and accents == [_ACUTE]:  # A stressed Greek vowel.
        return rf"\ensuremath{{\acute{{{_MATHEMATICS.get(letter, _SPELLINGS[letter])}}}}}"
    return character if character.isalpha() and character <= "ÿ" else _with_code(character)


def _with_code(character: str) -> str:
    return rf"\opswchar{{{character}}}{{{ord(character):04X}}}"
