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
# pdfLaTeX knows accented letters, but stops at these.
_SYMBOLS = {
    **_GREEK, "≤": "leq", "≥": "geq", "≠": "neq", "±": "pm", "×": "times", "∞": "infty",
    "→": "rightarrow",
}  # fmt: skip
_TYPESET = str.maketrans(
    {
        **{sign: f"$\\{name}$" for sign, name in _SYMBOLS.items()},
        **{"−": "$-$", "–": "--", "—": "---", "“": "``", "”": "''", "‘": "`", "’": "'"},
    }
)
_NUMBER = r"−?(?:∞|[\d.]+(?:e−?\d+)?)"
_MATH = re.compile(rf"[\[(]{_NUMBER}, {_NUMBER}[\])]|p [=≤≥] {_NUMBER}")


def as_latex(text: str) -> str:
    """An interval or a p-value that stands alone is set as mathematics."""
    if not _MATH.fullmatch(text):
        return escape_latex(re.sub(r'"([^"]*)"', r"“\1”", text)).translate(_TYPESET)
    text = re.sub(r"e(−?\d+)", r" × 10^{\1}", text).replace("−", "-")
    return "$" + re.sub("[≤≥×∞]", lambda sign: "\\" + _SYMBOLS[sign[0]], text) + "$"


def table_float(caption: str, tabulars: list[str], notes: str) -> str:
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{as_latex(caption)}}}",
        *tabulars,
        r"\par\smallskip",
        rf"\parbox{{\linewidth}}{{\footnotesize {as_latex(notes)}}}",
        r"\end{table}",
    ]
    text = "\n".join(lines) + "\n"
    if any(not (c.isascii() or unicodedata.name(c, "").startswith("LATIN")) for c in text):
        text = (
            "% Some letters here may need XeLaTeX or LuaLaTeX, with a font that has them.\n" + text
        )
    return text
