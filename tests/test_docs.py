"""The manual stays true: its links lead somewhere, the code that it names exists, and it runs."""

import ast
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]

# "`f` and `A.b` in `path.py`", where the path may also be a link.
NAMES_IN_A_FILE = re.compile(
    r"((?:`[\w.]+`(?:,|\s+and)?\s+)+)in\s+(?:`([\w/]+\.py)`|\[[^]]+\]\(\.\./([\w/]+\.py)\))"
)


def text_of(page):
    return page.read_text(encoding="utf-8")


def tokens(page):
    return MarkdownIt().enable("table").parse(text_of(page))


def inline(page):
    return [child for token in tokens(page) for child in token.children or ()]


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    parsed = tokens(page)
    titles = [parsed[k + 1].content for k, t in enumerate(parsed) if t.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def defined(body):
    """The functions, classes and constants of a module, with members as "Class.member"."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        if isinstance(node, ast.ClassDef):
            yield from (f"{node.name}.{member}" for member in defined(node.body))
        if isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from map(ast.unparse, targets)


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def cited(text):
    found = NAMES_IN_A_FILE.findall(text)
    return [(name, plain or linked) for names, plain, linked in found for name in quoted(names)]


def undefined(citations):
    modules = {path: ast.parse(text_of(ROOT / path)) for path in {path for _, path in citations}}
    return [(name, path) for name, path in citations if name not in defined(modules[path].body)]


def paper_section():
    return text_of(DOCS / "method.md").split("## From the paper to the code")[1].split("\n## ")[0]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_relative_links_and_anchors_resolve(page):
    addresses = [token.attrs.get("href") or token.attrs.get("src") for token in inline(page)]
    for link in map(urlsplit, filter(None, addresses)):
        if link.scheme:
            continue
        target = (page.parent / unquote(link.path)).resolve() if link.path else page
        assert target.is_relative_to(ROOT), link.geturl()
        assert target.exists(), link.geturl()
        if link.fragment:
            assert unquote(link.fragment) in anchors(target), link.geturl()


def test_the_method_table_names_real_functions_and_tests():
    rows = [line.strip("|").split("|") for line in paper_section().splitlines()]
    rows = [row for row in rows if len(row) == 3][2:]
    assert rows
    for result, code, test in rows:
        for entry, folder in ((code, "snf_core/"), (test, "tests/")):
            citations = cited(entry)
            assert citations, result
            assert [name for name, _ in citations] == quoted(entry), result
            assert all(path.startswith(folder) for _, path in citations), result
            assert undefined(citations) == []


def test_the_method_page_accounts_for_every_result_of_the_paper():
    counts = {"Lemma": 3, "Theorem": 4, "Remark": 8}
    results = [f"{kind} {k + 1}" for kind, count in counts.items() for k in range(count)]
    results += ["Definition 1", "Proposition 1", "Corollary 1", "Appendix B"]
    listed = " ".join(re.findall(r"^\|([^|]*)", paper_section(), re.M))
    assert [result for result in results if result not in listed] == []


def test_the_development_page_names_real_paths_and_functions():
    page = DOCS / "development.md"
    spans = {token.content for token in inline(page) if token.type == "code_inline"}
    paths = {span for span in spans if "/" in span or span.endswith((".py", ".toml"))}
    assert [path for path in sorted(paths) if not (ROOT / path).exists()] == []
    citations = cited(text_of(page))
    assert undefined(citations) == []
    # A name that is given without its file would escape the check.
    assert spans - paths - {name for name, _ in citations} == {"PATH", "SNF_DATA", "pdflatex"}


def test_the_development_page_lists_every_package_of_the_library():
    packages = [f"snf_core/{path.parent.name}/" for path in ROOT.glob("snf_core/*/__init__.py")]
    page = text_of(DOCS / "development.md")
    assert [package for package in packages if f"`{package}`" not in page] == []


def test_the_readme_example_runs_and_finds_a_positive_effect(monkeypatch, capsys):
    (example,) = [token.content for token in tokens(ROOT / "README.md") if token.info == "python"]
    monkeypatch.chdir(ROOT)
    exec(example, {})
    assert "the strategic effect is positive" in capsys.readouterr().out
