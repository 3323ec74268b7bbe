"""What holds on every page: deep links, privacy, and runs that go on in the background."""

import re
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect

from snf_app.navigation import PAGES
from snf_core.examples import EXAMPLES

NETWORK = re.compile(r"\d+ nodes, [\d,]+ links")


def test_the_server_listens_on_loopback_only(server):
    connections = psutil.Process(server[1].pid).net_connections()
    assert {c.laddr.ip for c in connections} == {"127.0.0.1"}
    assert {c.raddr.ip for c in connections if c.raddr} <= {"127.0.0.1"}


def test_every_page_opens_by_its_address_and_asks_no_other_host(user):
    for name, place in PAGES.items():
        user.open("" if name == "start" else name)
        expect(user.page).to_have_title(f"{place.title} · SNF Explorer")
    user.run_example()
    for place in PAGES.values():
        user.go(place.title)
    asked = {
        urlsplit(url).netloc for url in user.requests if not url.startswith(("data:", "blob:"))
    }
    assert asked == {urlsplit(user.address).netloc}


def test_a_figure_is_saved_as_svg_and_as_png(user):
    user.open("data")
    user.click(EXAMPLES["karate"].title)
    user.go("Design")
    figure = user.keyed("figure-cell-sizes")
    expect(figure.locator(".js-plotly-plot")).to_contain_text("Dyads in the cell")
    assert "Dyads in the cell" in user.download("SVG", figure).read_text("utf-8")
    assert user.download("PNG", figure).read_bytes().startswith(b"\x89PNG")


def start_long_run(user):
    user.open("data")
    user.click(EXAMPLES["positive"].title)
    user.go("Test")
    user.choose("Exact")
    user.fill("Draws", 99_999)
    user.go("Inversion")
    user.click("Run the inversion")


def test_a_long_run_outlives_a_page_switch_and_a_reload_and_holds_nobody_up(new_user):
    first, second = new_user(), new_user()
    start_long_run(first)
    first.go("Start")
    first.sees("Running…")
    mine = first.sees(NETWORK)
    first.go("Inversion")
    first.reload()

    second.page.goto(first.page.url)
    second.sees("This page needs a network")
    second.run_example("karate")
    assert second.sees(NETWORK) != mine

    assert first.sees(NETWORK) == mine
    first.click("Cancel")
    first.sees(re.compile("was cancelled|was stopped early"))
    expect(first.main.get_by_role("button", name="Run the inversion")).to_be_enabled()


def test_a_change_during_a_run_is_neither_lost_nor_given_the_old_bounds(user):
    held_back = user.with_slow_connection()
    start_long_run(user)
    user.go("Design")
    equation = user.keyed("equation")
    expect(equation).to_contain_text("grade_gap")
    # While the answer is held back, polls still carry the removed row's values.
    with held_back() as answered:
        user.keyed("covariate-0").get_by_role("button", name="Remove").click()
        for _ in range(2):
            answered()
    user.sees("Running the earlier settings…")
    user.go("Inversion")
    user.sees("The run under way has the earlier data or settings")
    expect(user.main.get_by_text("Certified so far")).to_have_count(0)
    user.click("Cancel")
    user.go("Design")
    expect(equation).to_contain_text("intercept + other_gender · 1{genderᵢ ≠ genderⱼ} + common")
