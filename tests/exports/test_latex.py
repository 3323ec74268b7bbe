"""A table compiles without a package, or says that it needs another engine."""

import pytest

from snf_core.exports import paper_table_latex
from snf_core.exports.latex import as_latex, with_advice_on_fonts
from snf_core.results.comparison import PaperTable
from tests.latex import compiled

LETTERS = [
    chr(code) for code in (*range(0xA1, 0x250), *range(0x1E00, 0x1F00), *range(0x2010, 0x203B))
]


def needs_xelatex(text):
    return "XeLaTeX" in with_advice_on_fonts(as_latex(text))


def test_every_letter_that_is_not_warned_of_compiles(tmp_path):
    letters = [letter for letter in [*LETTERS, "€"] if not needs_xelatex(letter)]
    assert set("ąęđĐþðųṣệ«ñłș") <= set(letters)
    assert "Output written" in compiled("".join(f"{as_latex(c)}\n\n" for c in letters), tmp_path)


def test_letters_that_pdflatex_lacks_are_kept_and_warned_of():
    assert all(needs_xelatex(letter) and as_latex(letter) == letter for letter in "ħươЖ")
    assert as_latex("Zoe\u0308 Ba\u0328k") == r"Zoë B{\fontencoding{T1}\selectfont\k{a}}k"


@pytest.mark.parametrize(
    ("columns", "rows", "sentences", "floats"),
    [(2, 8, 20, 1), (2, 30, 5, 2), (9, 12, 5, 3), (2, 4, 150, 3), (5, 9, 60, 2)],
)
def test_a_table_that_is_too_high_goes_on_and_loses_nothing(
    columns, rows, sentences, floats, tmp_path
):
    headings = [("", *(f"Run {k} with a heading that wraps" for k in range(columns)))]
    values = [
        (f"Term {row}", *(f"{row}.{k}7\n[−10.25, 100.75]" for k in range(columns)))
        for row in range(rows)
    ]
    notes = [f"Caution {k} is a sentence of about the usual length." for k in range(sentences)]
    latex = paper_table_latex(PaperTable("Coefficients", [headings, values], notes))
    assert "Output written" in compiled(latex, tmp_path)
    assert latex.count("begin{table}") == 1 + latex.count("(continued)") == floats
    assert all(latex.count(note) == 1 for note in notes)
    assert all(latex.count(f"& {r}.{k}7 ") == 1 for r in range(rows) for k in range(columns))
    assert all("a heading that wraps" in part for part in latex.split("begin{tabular}")[1:])
