"""No column of the table for a paper may pass for another kind, or claim what it has not."""

import csv
import io
import re
from dataclasses import replace

import docx
import pandas as pd
import pytest

import snf_core as snf
from snf_core import exports
from snf_core.results import estimate_wording
from snf_core.results.comparison import paper_table
from snf_core.results.table_columns import KINDS
from snf_core.results.wording import interval_text
from snf_core.support.caution import Caution
from tests.estimation import cases
from tests.exports.estimated import estimated_run, with_estimate, with_fit
from tests.latex import compiled


def rows_of(table):
    return {row[0]: row[1:] for block in table.blocks for row in block}


def text_of(table):
    return exports.paper_table_csv(table).decode("utf-8-sig")


def test_each_column_says_its_kind_and_holds_its_own_numbers():
    result = with_fit(0.4)
    rows, found = rows_of(paper_table([result], kinds=KINDS)), result.estimate
    assert rows[""] == ("Certified set", "Estimate, approximate", "Ordinary logit")
    certified, estimate, logit = rows["Common friends (share)"]
    assert certified == interval_text(result.intervals["gamma"])
    assert estimate.replace("\n", " ") == estimate_wording.with_range(found.estimates["gamma"])
    assert float(logit.split()[0]) == pytest.approx(result.logit["gamma"][0], rel=0.02)
    assert rows["Fit of the estimate"] == ("", "not rejected,\np = 0.4", "")
    assert rows["In brackets"] == (
        "joint 95% interval",
        "approximate 95% interval",
        "standard error",
    )
    assert rows["Net effect"][0] == interval_text(result.quantities["net_effect"].interval)
    for title in ("Net effect", "Links with no strategic effect"):
        assert [bool(cell) for cell in rows[title]] == [True, True, False]
    assert [bool(cell) for cell in rows["Test of no strategic effect"]] == [True, False, False]


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("p_value", [0.003, 0.4])
def test_a_rejected_fit_has_no_level(p_value, full):
    text, rejected = (
        text_of(paper_table([with_fit(p_value)], kinds=["estimate"], full=full)),
        p_value < 0.05,
    )
    assert ("95%" in text) != rejected and f"p = {p_value}" in text
    assert ("Estimate, rejected model" in text) == ("What fits worst" in text) == rejected
    assert "not certified" in text and "jointly" not in text and "Joint" not in text


def test_only_a_table_of_certified_sets_is_titled_joint():
    assert paper_table([estimated_run()], kinds=["certified"]).title.startswith("Joint 95%")
    assert "95%" not in paper_table([estimated_run()]).title


@pytest.mark.parametrize(
    ("changes", "kind", "why"),
    [
        ({"failure": "not converged"}, "No estimate", "did not settle"),
        ({"failure": "unstable"}, "No estimate", "unstable"),
        ({"options": {"popularity": True}}, "Estimate, stale", "other settings"),
    ],
)
def test_a_failed_or_stale_estimate_gives_no_numbers(changes, kind, why):
    if "options" in changes:
        changes = {"options": estimated_run().estimate.options.replace(**changes["options"])}
    table = paper_table([with_estimate(**changes)], kinds=["estimate"])
    rows = rows_of(table)
    assert rows[""] == (kind,) and rows["Common friends (share)"] == ("–",)
    assert not {"Net effect", "Links with no strategic effect", "Fit of the estimate"} & rows.keys()
    assert why in text_of(table) and why not in text_of(paper_table([estimated_run()]))


def test_the_estimates_own_csv_says_when_it_is_stale():
    result = estimated_run()
    stale = replace(result, analysis=result.analysis.updated(estimate={"popularity": True}))
    assert b"stale" in exports.estimates_csv(stale)
    assert b"stale" not in exports.estimates_csv(result)


def test_notes_speak_only_of_what_the_table_holds():
    result = estimated_run()
    marks = {"certified": "found by search", "estimate": "grew from", "logit": "as independent"}
    for kind in KINDS:
        notes = " ".join(paper_table([result], kinds=[kind]).notes)
        assert [name for name, mark in marks.items() if mark in notes] == [kind]
    assert "by search" not in text_of(paper_table([replace(result, effects=None)]))
    notes = " ".join(paper_table([result]).notes)
    assert "net effect is “Common friends (share)” + 2 × “Z gap”" in notes
    assert "Assumptions in (1):" in notes and "with no popularity or hidden groups" in notes


def test_short_notes_keep_a_doubt_about_the_data_for_every_kind():
    result = with_fit(0.4).cautioned(Caution("Half of the links were dropped."))
    for kind in KINDS:
        assert "Caution: half of the links" in text_of(paper_table([result], kinds=[kind]))
    assert len(" ".join(paper_table([result], kinds=KINDS).notes).split()) < 170


def test_a_doubt_about_the_set_alone_is_not_cast_on_the_other_columns():
    result = with_fit(0.4).cautioned(Caution("The order was close.", of_the_set=True))
    assert "order was close" in " ".join(paper_table([result], kinds=["certified"]).notes)
    assert "order was close" not in text_of(paper_table([result], kinds=["estimate", "logit"]))
    assert b"order was close" not in exports.estimates_csv(result)


def test_a_column_counts_the_nodes_and_links_that_it_used():
    result = with_estimate(nodes=57, links=123)
    links = result.facts.links
    assert "Links among the pairs used" not in rows_of(paper_table([result]))
    rows = rows_of(paper_table([replace(result, facts=replace(result.facts, links_untested=9))]))
    assert (rows["Nodes"], rows["Links"]) == (("100", "57"), (f"{links}", "123"))
    assert rows["Links among the pairs used"] == (f"{links - 9}", "123")


def test_every_format_keeps_a_value_with_its_range_and_users_text_as_text(tmp_path):
    name, result = "=SUM(A1)\n50% \\input{x} & [y]", with_fit(0.0001)
    analysis = result.analysis.replace(quantities={name: result.analysis.quantities["net_effect"]})
    table = paper_table([replace(result, analysis=analysis, label=name)] * 2, kinds=KINDS)
    assert "Output written" in compiled(exports.paper_table_latex(table), tmp_path)
    word = docx.Document(io.BytesIO(exports.paper_table_word(table))).tables[0]
    cells = [tuple(cell.text for cell in row.cells) for row in word.rows]
    assert cells == [row for block in table.blocks for row in block]
    rows = list(csv.reader(io.StringIO(text_of(table))))
    assert rows[1][1:4] == ["Certified set", "Estimate, rejected model", "Ordinary logit"]
    assert not any(cell.startswith(("=", "(")) for row in rows[1:] for cell in row)


def test_estimates_tex_has_the_three_kinds_side_by_side(tmp_path):
    latex = exports.estimates_latex(estimated_run())
    assert latex.index("Certified") < latex.index("Estimate,") < latex.index("Ordinary")
    assert latex.count("begin{tabular}") == 1 and "Output written" in compiled(latex, tmp_path)


@pytest.mark.parametrize("how", ["no row", "no value"])
def test_nodes_that_the_estimate_leaves_out_are_not_said_to_be_its_friends(how, tmp_path):
    analysis = snf.Analysis.load(cases.saved(tmp_path, *cases.drawn()))
    people = pd.read_csv(analysis.data.nodes)
    people.loc[:2, "x"] = None
    (people.dropna() if how == "no row" else people).to_csv(analysis.data.nodes, index=False)
    analysis = analysis.updated(data={"unmatched": "keep", "missing": "skip"})
    estimate = snf.estimate(analysis)
    result = replace(snf.Model(analysis).confidence_set(grid=False), estimate=estimate)

    notes = paper_table([result], kinds=KINDS).notes
    counting = [note for note in notes if re.search("count as (common )?friends", note)]
    assert counting and all(" in (1) and (3): " in note for note in counting)
    (leaving,) = (note for note in notes if "leaves out 3 of the 70 nodes" in note)
    assert leaving.startswith("Caution in (2): ")
    for text in (estimate.summary(), exports.estimates_csv(result).decode("utf-8-sig")):
        assert "nobody's friends" in text and not re.search("count as (common )?friends", text)
    assert "leaves out" not in text_of(paper_table([estimated_run()]))


@pytest.mark.parametrize("fewer", [0, 5])
def test_links_that_were_left_out_explain_a_disagreement_only_if_there_are_any(fewer):
    found = estimated_run().estimate
    far = found.estimates | {"gamma": replace(found.estimates["gamma"], estimate=1e6)}
    result = with_estimate(estimates=far, links=found.links - fewer)
    said = estimate_wording.disagreement(result.estimate, result)
    assert ("leaves out some links" in said) == bool(fewer) != ("doubt on the equilibrium" in said)
