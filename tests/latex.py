"""Compiling a table as a paper would."""

import shutil
import subprocess

import pytest


def compiled(table, folder):
    """The log of pdfLaTeX, which must meet no error, and nothing too wide or too high."""
    if shutil.which("pdflatex") is None:
        pytest.skip("No pdflatex on PATH: install a TeX distribution")
    paper = f"\\documentclass{{article}}\n\\begin{{document}}\n{table}\\end{{document}}\n"
    (folder / "paper.tex").write_text(paper, encoding="utf-8")
    command = [
        "pdflatex",
        "-halt-on-error",
        "-interaction=nonstopmode",
        "-no-shell-escape",
        "paper",
    ]
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert ran.returncode == 0 and "Overfull \\hbox" not in ran.stdout, ran.stdout
    assert "Float too large" not in ran.stdout, ran.stdout
    return ran.stdout
