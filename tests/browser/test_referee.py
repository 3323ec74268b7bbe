"""A referee asks why γ = 0 was rejected, and then probes the set."""

import re

import pytest
from playwright.sync_api import expect

_FIND_MARKER = """([name, place]) => {
    const plot = document.querySelector(`.st-key-figure-${name[0]} .js-plotly-plot`);
    const trace = plot?._fullData?.find((t) => t.mode == "markers" && t.name.startsWith(name[1]));
    if (!trace) return null;
    plot.scrollIntoView({ block: "center" });
    const k = Math.floor(place * (trace.x.length - 1));
    const { xaxis, yaxis } = plot._fullLayout;
    const frame = plot.getBoundingClientRect();
    return {
        left: frame.left + xaxis._offset + xaxis.l2p(trace.x[k]),
        top: frame.top + yaxis._offset + yaxis.l2p(trace.y[k]),
        y: trace.y[k],
        data: trace.customdata[k],
    };
}"""


def click_marker(user, figure, trace, place):
    """Click the marker at `place`, from 0 to 1, of the first trace whose name starts so."""
    marker = user.page.wait_for_function(_FIND_MARKER, arg=[[figure, trace], place]).json_value()
    user.page.mouse.move(marker["left"], marker["top"], steps=3)
    expect(user.keyed(f"figure-{figure}").locator(".hovertext")).to_be_visible()
    user.page.mouse.click(marker["left"], marker["top"])
    user.settle()
    return marker


def typed_value(user):
    return float(user.main.get_by_role("spinbutton", name="common_friends").input_value())


def test_a_referee_finds_the_cells_that_reject_no_effect_and_probes_the_set(user):
    verdict = user.keyed("verdict")
    user.run_example("positive")
    user.sees(re.compile(r"No strategic effect .* is rejected"))
    user.click("See why")
    expect(verdict).to_contain_text(re.compile(r"Rejected .* too many links", re.DOTALL))
    expect(verdict).to_contain_text("too few links")
    expect(user.keyed("reading")).to_contain_text("more than chance allows")
    assert typed_value(user) == 0

    user.choose("Map")
    cell = click_marker(user, "cell-map", "", 0.02)["data"]
    expect(user.keyed("reading")).to_contain_text(f"In {cell},")
    user.choose("Ranking")
    other = click_marker(user, "cell-ranking", "", 0.1)["data"]
    assert other != cell
    expect(user.keyed("reading")).to_contain_text(f"In {other},")
    user.choose("Null distribution")
    expect(user.keyed("figure-null-distribution")).to_contain_text("Observed")

    user.select("Jump to an interval's end", "common_friends: lower end")
    expect(verdict).to_contain_text("Accepted")
    at_the_end = typed_value(user)
    user.choose("Table")
    user.reload()
    expect(verdict).to_contain_text("nearest to the lower end of common_friends")
    user.main.get_by_role("slider", name="common_friends").press("Home")
    expect(verdict).to_contain_text("Rejected")
    assert typed_value(user) < 0 < at_the_end


def test_a_click_in_a_projection_chooses_theta(user):
    user.run_example("positive")
    expect(user.main.get_by_role("combobox", name="Vertical axis")).to_have_value("common_friends")
    click_marker(user, "projection", "grade", 0.5)
    expect(user.keyed("chosen")).to_contain_text("Rejected")
    marker = click_marker(user, "projection", "Accepted on the grid", 0.5)
    expect(user.keyed("chosen")).to_contain_text("Accepted")
    user.click("See which cells bind")
    expect(user.keyed("verdict")).to_contain_text("Accepted")
    assert typed_value(user) == pytest.approx(marker["y"])
