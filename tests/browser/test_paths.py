"""Whole paths through the app, by clicking, from a user's files to a result."""

import csv
import re

from playwright.sync_api import expect

import snf_core as snf
from snf_core.examples import EXAMPLES, sample_data_folder
from snf_core.results.wording import interval_text
from snf_core.support.text import escape_markdown

NEW_COLUMNS = "New columns: compute, group or recode"
TRACKS = {"2BIO1": "BIO", "2BIO2": "BIO", "2BIO3": "BIO", "MP*1": "MP", "MP*2": "MP", "PC*": "PC"}


def add_different(user, row, attribute, name):
    covariate = user.keyed(f"covariate-{row}")
    user.select("Term", "Different value", covariate)
    user.select("Attribute", attribute, covariate)
    user.fill("Coefficient name", name, covariate)


def test_the_school_files_give_a_positive_gamma_at_kappa_2(user, real_data):
    folder = real_data / "thiers13"
    user.open("data")
    files = [folder / f"HighSchool2013_{n}" for n in ("proximity_net.csv.gz", "metadata.txt")]
    user.upload(files)
    user.sees("329 nodes, 5,818 links")
    user.fill("Least rows for a link", 2)
    user.sees("329 nodes, 4,031 links")
    user.fill("Nodes to exclude", "2, 478")
    user.sees("327 nodes, 4,031 links")

    user.go("Design")
    user.choose(NEW_COLUMNS)
    for row, name in enumerate(("class", "track")):
        user.click("Group or recode an attribute")
        user.fill("Attribute name", name, user.keyed(f"attribute-{row}"))
    track = user.keyed("attribute-1")
    user.select("How", "Recode", track)
    for value, group in TRACKS.items():
        # A control's accessible name is its label before Markdown is rendered.
        user.select(f"{escape_markdown(value)} becomes", group, track)
    add_different(user, 0, "class", "D")
    user.click("Add a covariate")
    add_different(user, 1, "track", "T")
    user.select("By pairs of node types", "class")
    user.sees("D · 1{classᵢ ≠ classⱼ} + T · 1{trackᵢ ≠ trackⱼ} + gamma · CFᵢⱼ")
    user.sees("keeps all 45 cells")

    user.go("Inversion")
    user.click("Run the inversion")
    sentence = user.sees("the strategic effect is positive")
    low, high = map(float, re.search(r"gamma lies in \[(.+), (.+)\]", sentence).groups())
    assert 0.12 <= low < high <= 0.37
    paper = snf.Analysis.load(sample_data_folder() / "paper" / "school_contacts_2.toml")
    same = paper.updated(data={"edges": str(files[0]), "nodes": str(files[1])})
    expected = snf.Model(same.replace(test={"method": "combined"})).confidence_set(grid=False)
    envelopes = interval_text(expected.envelopes.intervals["gamma"])
    expect(user.keyed("figure-intervals")).to_contain_text(envelopes)


def test_an_economist_goes_from_two_files_to_a_table(user):
    folder = EXAMPLES["hidden_groups"].path.parent
    user.open()
    user.main.get_by_role("link", name="Load your own network").click()
    user.sees("Drop your links file")
    user.upload([folder / "edges.csv", folder / "nodes.csv"])
    user.main.get_by_role("link", name="Next: design the model").click()
    user.sees("This starting design")
    user.select("Term", "Absolute difference", user.keyed("covariate-0"))
    user.click("Add a covariate")
    user.main.get_by_role("link", name="Next: choose the test").click()
    user.fill("Level α", 0.1)
    user.main.get_by_role("link", name="Next: run the inversion").click()
    user.click("Run the inversion")

    covariates = {
        "year_gap": {"term": "absdiff", "of": "year"},
        "same_gender": {"term": "same", "of": "gender"},
    }
    expected = snf.run(
        snf.Analysis(covariates=covariates, test={"alpha": 0.1, "method": "combined"}),
        snf.read_network(folder / "edges.csv", folder / "nodes.csv"),
    )
    user.sees(expected.headline)
    user.go("Export")
    with user.download("Intervals (CSV)").open(encoding="utf-8-sig") as table:
        rows = {row["coefficient"]: row for row in csv.DictReader(table)}
    for name, interval in expected.intervals.items():
        assert (float(rows[name]["lower"]), float(rows[name]["upper"])) == interval.bounds

    user.go("Test")
    user.reload()
    expect(user.keyed("test.alpha").locator("input")).to_have_value("0.1")
    user.select("Assumption on the shocks", "Normal")
    user.go("Inversion")
    user.sees("This result is stale")


def test_lazegas_friendships_and_then_its_directed_advice_run_by_clicks(user, real_data):
    user.open("data")
    user.upload([real_data / "lazega" / "Lazega-Law-Firm.paj"])
    user.select("Relation", "friendship")
    user.sees("71 nodes, 399 links")
    user.go("Inversion")
    user.click("Run the inversion")
    user.sees("the strategic effect is positive")
    for label in ("Envelopes (Gao and Li)", "Likelihood bound"):
        expect(user.keyed("figure-intervals")).to_contain_text(label)

    user.go("Data")
    user.select("Relation", "advice")
    user.sees("of the linked pairs are mutual")
    user.choose("Directed")
    user.sees("71 nodes, 892 links")
    user.go("Design")
    user.sees("reciprocity · Yⱼᵢ + two_paths · Σₖ YᵢₖYₖⱼ")
    user.go("Inversion")
    user.click("Run the inversion")
    user.sees("“Two-step paths” is positive")
    user.sees("Links are directed")
    user.sees("With an effect for each node, reciprocity lies in")


def test_the_karnataka_files_lead_by_clicks_to_a_result_on_same_caste(user, real_data):
    user.open("data")
    user.upload(sorted((real_data / "karnataka").glob("*.csv*")))
    user.sees("1,720 nodes, 6,455 links")
    counts = user.keyed("load-report").get_by_test_id("stMetricValue")
    expect(counts.first).to_have_text("2")
    user.sees("no row for 1,314 of the 1,720 nodes")
    user.go("Design")
    user.select("Attribute", "caste", user.keyed("covariate-0"))
    user.go("Inversion")
    user.click("Run the inversion")
    user.sees("Result is current")
    expect(user.keyed("figure-intervals")).to_contain_text("Same caste")
    user.sees("no row for 1,314 of the 1,720 nodes")
    user.sees("The envelopes alone are used")
    user.go("Design")
    user.choose("An intercept for each network")
    user.sees("its network's intercept")
    user.go("Inversion")
    user.click("Run the inversion")
    user.sees("networks that differ only in their intercepts")
    expect(user.keyed("figure-intervals")).not_to_contain_text("Intercept")
