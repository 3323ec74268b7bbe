"""An economist's way from a survey file to the table of a paper."""

import re

from playwright.sync_api import expect

from tests.browser.test_paths import NEW_COLUMNS
from tests.latex import compiled

# What wraps a cell, and its second line.
_LAYOUT = r"\\parbox\[t\]\{[^}]*\}\{\\\w+ |(\\par [^&]*)?\\strut\}| \\\\$"


def test_nyakatoke_goes_through_formulas_to_tables_for_a_paper(user, real_data, tmp_path):
    computes_columns_and_meets_missing_distances(user, real_data)
    puts_the_set_and_the_estimate_in_one_table(user, tmp_path)
    compares_two_models_in_a_table(user, tmp_path)


def computes_columns_and_meets_missing_distances(user, real_data):
    user.open("data")
    user.upload([real_data / "nyakatoke" / "Nyakatoke dyadic.dta"])
    user.sees("119 nodes, 490 links")
    user.go("Design")
    user.choose(NEW_COLUMNS)
    user.click("Compute a pair column")
    user.fill("Formula", "log(distance)", user.keyed("pair-column-0"))
    user.fill("Pair column name", "log_distance")
    expect(user.keyed("pair-column-0")).to_contain_text("351 of 7,021 pairs have no value")
    user.click("Compute an attribute")
    user.fill("Formula", "log(1 + land + livestock)", user.keyed("attribute-0"))
    user.fill("Attribute name", "wealth")
    user.select("Term", "Supplied pair column", user.keyed("covariate-0"))

    user.keyed("cells").scroll_into_view_if_needed()
    problem = user.keyed("blocking-0")
    expect(problem).to_be_in_viewport(ratio=0.9)
    expect(problem).not_to_contain_text("missing =")
    expect(user.keyed("standing")).not_to_contain_text("check_circle")
    user.click("Leave those pairs untested", problem)


def puts_the_set_and_the_estimate_in_one_table(user, tmp_path):
    user.select("Levels off", "Gradually")
    user.go("Estimate")
    user.click("Estimate", user.keyed("estimate"))
    headline = user.sees("The estimate puts")

    user.go("Compare")
    user.finish()
    shown = user.keyed("paper-table")
    expect(shown).to_contain_text("Fit of the estimate")
    user.choose("Ordinary logit")
    expect(shown).to_contain_text("standard error")
    latex = user.download("LaTeX").read_text(encoding="utf-8")
    assert "Output written" in compiled(latex, tmp_path) and latex.count("begin{tabular}") == 1

    def row(title):
        found = next(line for line in latex.splitlines() if title in line and " & " in line)
        return re.sub(_LAYOUT, "", found).split(" & ")[1:]

    certified, estimate, logit = row("Certified set")
    assert "Estimate" in estimate and "Ordinary logit" in logit
    assert ("rejected" in estimate) == ("Its model is rejected" in headline)
    certified, estimate, _ = row("Common friends")
    assert certified.startswith("$[") and f"at {estimate} (" in headline
    certified, estimate, logit = row("Links with no strategic effect")
    low, high = map(int, certified.split(" to "))
    assert 0 < low < high and int(estimate) > 0 and not logit
    assert row("Nodes") == ["119", "116", "119"]


def compares_two_models_in_a_table(user, tmp_path):
    for column in ("Ordinary logit", "Estimate"):
        user.main.get_by_role("button", name=column, exact=True).click()
        user.settle()
    user.go("Design")
    user.click("Add a covariate")
    user.select("Term", "Absolute difference", user.keyed("covariate-1"))
    user.select("Attribute", "wealth", user.keyed("covariate-1"))
    user.go("Inversion")
    user.click("Run the inversion")
    user.sees("Result is current")
    user.sees("A search finds that one more common friend changes")
    user.choose("How large? Average effects, sums and ratios, and tests")
    user.fill("A sum or a ratio", "2 * gamma - 1")
    user.sees("The quantities' intervals are proved")
    user.sees("Result is current")
    user.go("Compare")
    user.finish()
    user.choose("Edit the labels")
    user.fill("Network 1", "Nyakatoke risk sharing")
    table = user.download("LaTeX").read_text(encoding="utf-8")
    rows = [line.split(" & ") for line in table.splitlines() if " & " in line]
    assert {len(row) for row in rows} == {3} and rows[1][1:] == ["Baseline", r"With wealth gap \\"]
    assert [row[0] for row in rows[3:7]] == [
        "Common friends (decay 1)",
        "Log distance",
        "Wealth gap",
        "Intercept",
    ]
    for said in ("Nyakatoke risk sharing", "either direction", "Gao and Li", "Test given degrees"):
        assert said in table
    assert "_" not in table and "Output written" in compiled(table, tmp_path)
