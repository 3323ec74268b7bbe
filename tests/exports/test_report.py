import base64
import math
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from snf_core import exports
from snf_core.results.wording import interval_text
from snf_core.support.errors import SNFError
from tests.exports.cases import AWKWARD, emptied, with_gamma


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_holds_the_result_and_needs_nothing_outside(result, project):
    report = Parsed(exports.html_report(result))
    wanted = [result.headline, exports.methods_paragraph(result), exports.CITATION, AWKWARD]
    assert all(text in report.text for text in wanted)
    assert all(interval_text(interval) in report.text for interval in result.intervals.values())
    assert not report.tags & {"script", "i"}
    assert all(address.startswith("data:") for address in report.addresses)
    images = [base64.b64decode(a.partition(",")[2]) for a in report.addresses if "svg" in a[:20]]
    assert [ElementTree.fromstring(image).tag[-3:] for image in images] == ["svg", "svg"]
    assert not any(path in report.text for path in project.files)


def test_an_empty_set_has_a_report_but_no_figure(result):
    empty = emptied(result)
    assert "contradict each other" in exports.html_report(empty)
    assert "certifies that no real coefficients" in exports.methods_paragraph(empty)
    with pytest.raises(SNFError, match="Unknown figure"):
        exports.figure_image(empty, "intervals")


def test_figures_show_unbounded_ends_and_names_as_typed(result):
    name = "$x^$ <b>"
    unbounded = with_gamma(result, -math.inf, math.inf)
    term = result.analysis.strategic["gamma"].replace(label=name)
    drawn = replace(unbounded, analysis=result.analysis.replace(strategic={"gamma": term}))
    texts = list(ElementTree.fromstring(exports.figure_image(drawn, "intervals")).itertext())
    assert name in texts and "(−∞, ∞)" in texts
    assert exports.figure_image(unbounded, "projections", "png").startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("settings", "said", "unsaid"),
    [
        (
            {"constrained": True},
            ["Berk–Jones", "constrained to", "199 draws (seed 7)", "95%"],
            ["Dvoretzky"],
        ),
        (
            {"aggregator": "studentized", "constrained": False, "alpha": 0.1},
            ["studentized", "α = 0.1", "90%"],
            ["Berk", "constrained to"],
        ),
        (
            {"errors": "unrestricted", "critical": "dkw"},
            ["pairs of cells", "Dvoretzky", "unknown and unrestricted"],
            ["draws", "seed", "constrained to"],
        ),
        ({"errors": "student_t", "df": [3, 8]}, ["degrees of freedom: 3, 8."], ["pairs of"]),
    ],
)
def test_the_methods_follow_the_settings(result, settings, said, unsaid):
    changed = replace(result, analysis=result.analysis.updated(test=settings))
    text = exports.methods_paragraph(changed)
    assert [words for words in said if words not in text] == []
    assert [words for words in unsaid if words in text] == []


def test_the_methods_own_up_to_dropped_cells_and_an_early_stop(result):
    facts = replace(result.facts, cells_kept=12, floor=300, release="0.0.7", steps=("a", "b"))
    text = exports.methods_paragraph(replace(result, facts=facts, complete=False))
    assert "dyads (a; b)." in text
    assert "computed with SNF Explorer 0.0.7" in text
    assert "the 12 cells with at least 300 dyads" in text and "stopped early" in text
