"""Text and intervals as LaTeX that needs no package."""

import re
import unicodedata

from snf_core.support.text import escape_latex

_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "ζ": "zeta",
    "η": "eta", "θ": "theta", "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu",
    "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau", "υ": "upsilon", "φ": "phi",
    "χ": "chi", "ψ": "psi", "ω": "omega", "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda",
    "Π": "Pi", "Σ": "Sigma", "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega",
}  # fmt: skip
# pdfLaTeX stops at these signs, unless they are set as mathematics.
_SYMBOLS = {
    **_GREEK, "≤": "leq", "≥": "geq", "≠": "neq", "±": "pm", "×": "times", "∞": "infty",
    "→": "rightarrow", "≈": "approx",
}  # fmt: skip
_TYPESET = str.maketrans(
    {
        **{sign: f"$\\{name}$" for sign, name in _SYMBOLS.items()},
        **{"−": "$-$", "–": "--", "—": "---", "“": "``", "”": "''", "‘": "`", "’": "'"},
    }
)
# Only the T1 fonts have these. LaTeX can switch to them without a package.
_T1 = {
    "Ð": "DH", "ð": "dh", "Đ": "DJ", "đ": "dj", "Þ": "TH", "þ": "th", "Ŋ": "NG", "ŋ": "ng",
    "«": "guillemotleft", "»": "guillemotright", "‹": "guilsinglleft", "›": "guilsinglright",
    "„": "quotedblbase", "‚": "quotesinglbase",
}  # fmt: skip
_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_BELOW = {"\u0323": "d", "\u0327": "c", "\u0328": "k", "\u0331": "b"}
# What pdfLaTeX takes as it is typed: most of Latin-1 and Latin Extended-A, and a few more.
_AS_TYPED = re.compile(r"(?![«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų])[\x00-\x7f\xa0-\u017eȘșȚț†‡•…‰€]")
_NUMBER = r"−?(?:∞|[\d.]+(?:e−?\d+)?)"
_MATH = re.compile(rf"[\[(]{_NUMBER}, {_NUMBER}[\])]|p [=≈≤≥] {_NUMBER}")


def as_latex(text: str) -> str:
    """An interval or a p-value that stands alone is set as mathematics."""
    if not _MATH.fullmatch(text):
        text = unicodedata.normalize("NFC", re.sub(r'"([^"]*)"', r"“\1”", text))
        return "".join(map(_letter, escape_latex(text).translate(_TYPESET)))
    text = re.sub(r"e(−?\d+)", r" × 10^{\1}", text).replace("−", "-")
    return "$" + re.sub("[≈≤≥×∞]", lambda sign: "\\" + _SYMBOLS[sign[0]], text) + "$"


def _letter(letter: str) -> str:
    """A letter that pdfLaTeX would stop at, from its parts. One that has none stays as it is."""
    if _AS_TYPED.match(letter):
        return letter
    if letter in _T1:
        return _in_t1(f"\\{_T1[letter]}")
    base, *marks = list(unicodedata.normalize("NFD", letter))
    above, below = ([accents[m] for m in marks if m in accents] for accents in (_ABOVE, _BELOW))
    if not base.isascii() or len(above) > 1 or not 0 < len(marks) == len(above + below):
        return letter
    for accent in above + below:
        base = f"\\{accent}{{{base}}}"
    return _in_t1(base) if "k" in below else base


def _in_t1(latex: str) -> str:
    return rf"{{\fontencoding{{T1}}\selectfont{latex}}}"


def with_advice_on_fonts(latex: str) -> str:
    if all(map(_AS_TYPED.match, latex)):
        return latex
    return "% Some letters here may need XeLaTeX or LuaLaTeX, with a font that has them.\n" + latex
