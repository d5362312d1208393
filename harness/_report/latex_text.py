"""Any text as LaTeX that compiles with no further package."""

import re
import unicodedata

from miners._base.notices import printable

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_GREEK += " upsilon phi chi psi omega"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_MATHEMATICS = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", f"{_GREEK} {_CAPITALS}".split(), strict=True))
_MATHEMATICS |= {"†": "dagger", "‡": "ddagger", "×": "times", "±": "pm", "≤": "leq", "≥": "geq", "≠": "neq", "µ": "mu"}
_MATHEMATICS |= {
    "≈": "approx",
    "∞": "infty",
    "→": "rightarrow",
    "·": "cdot",
    "∆": "Delta",
    "~": "sim",
    "§": "mathsection",
    "¶": "mathparagraph",
}
_LATEX = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "<": r"\ensuremath{<}",
    ">": r"\ensuremath{>}",
    "|": r"\ensuremath{|}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "-{}",
    '"': "''",
    "`": r"\`{}",
    "\n": " ",
    "–": "--",
    "−": r"\ensuremath{-}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "°": r"\ensuremath{^\circ}",
}
_LATEX |= {"—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\dots{}", "\xa0": "~", "\t": " "}
_LATEX |= {sign: f"\\ensuremath{{\\{name}}}" for sign, name in _MATHEMATICS.items()}
_LATEX |= {sign: f"\\textsuperscript{{{digit}}}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def latex_text(text: str) -> str:
    r"""Write plain ASCII that any LaTeX compiles. A letter that it has no command for appears as its code point.

    >>> print(latex_text("a_$b é 土"))
    a\_\$b \'{e} {[}U+571F{]}
    """

    def character(sign: str) -> str:
        base, *accents = list(unicodedata.normalize("NFD", sign))
        if sign in _LATEX or sign.isascii():
            return _LATEX.get(sign, sign)
        if base.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
            return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
        return f"{{[}}U+{ord(sign):04X}{{]}}"

    return re.sub(r"-\{\}(?!-)", "-", "".join(map(character, printable(text))))
