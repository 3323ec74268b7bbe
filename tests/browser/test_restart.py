"""What needs a server of its own: its first request, and work that must outlive it."""

from playwright.sync_api import expect

from snf_core.analysis import Analysis
from tests.browser.server import serving
from tests.exports.cases import write_case


def test_a_server_opens_by_a_deep_link_and_kept_work_outlives_it(new_user, tmp_path, monkeypatch):
    monkeypatch.setenv("SNF_HOME", str(tmp_path))
    with serving(tmp_path) as (address, _):
        user = new_user(address)
        comes_first_by_a_deep_link(user)
        keeps_files_and_then_runs_an_example(user, write_case(tmp_path, "gap", n=60))
        headline = user.keyed("headline").inner_text().partition(":")[0]
        user.page.close()
    with serving(tmp_path) as (address, _):
        user = reopens(new_user(address), "with 1 result")
        expect(user.keyed("headline")).to_contain_text(headline)
        user.sees("Result is current")
        reopens(new_user(address), "with 0 results").sees("60 nodes")


def comes_first_by_a_deep_link(user):
    user.open("design")
    user.sees("This page needs a network")
    user.sees("Take away")
    user.main.get_by_role("link", name="Pick an example").click()
    user.sees("Or start from an example")


def keeps_files_and_then_runs_an_example(user, file):
    data = Analysis.load(file).data
    user.go("Data")
    user.upload([data.edges, data.nodes])
    user.sees("60 nodes")
    user.sees("Unsaved work")
    user.choose("Keep on this computer", user.page)
    user.run_example("karate")
    user.sees("The work that was replaced is kept too.")
    user.sees("All work is saved")


def reopens(user, described):
    user.open()
    offer = user.page.locator('[class*="st-key-kept-"]').filter(has_text=described)
    user.click("Reopen", within=offer)
    return user
