"""A careless user: double clicks, a slow connection, and a second browser."""

from playwright.sync_api import expect

from snf_core.examples import EXAMPLES


def double_click(user, button, *, slowly):
    """`slowly`, the page is redrawn in between, and another button may lie under the pointer."""
    button.hover()
    for count in (1, 2):
        user.page.mouse.down(click_count=count)
        user.page.mouse.up(click_count=count)
        if slowly:
            user.settle()
    user.settle()


def test_a_double_click_acts_once_and_hasty_undos_restore_exactly(user):
    held_back = user.with_slow_connection()
    user.open("data")
    user.click(EXAMPLES["positive"].title)
    user.go("Design")
    equation, names = user.keyed("equation"), user.main.get_by_label("Coefficient name")
    at_first = user.sees("i and j link when")

    double_click(user, user.main.get_by_role("button", name="Add a covariate"), slowly=False)
    expect(names).to_have_count(4)
    double_click(user, user.keyed("covariate-0").get_by_role("button", name="Remove"), slowly=True)
    expect(user.keyed("notice")).to_contain_text("Removed “Grade gap”.")
    expect(names).to_have_count(3)
    # Two separate clicks, both before the answer to the first.
    with held_back() as answered:
        for _ in range(2):
            user.keyed("covariate-1").get_by_role("button", name="Remove").click()
            answered()
    expect(names).to_have_count(2)
    user.fill("Coefficient name", "renamed", user.keyed("covariate-2"))

    # Each click carries the name that the first one took back.
    with held_back() as answered:
        for _ in range(4):
            user.keyed("undo").get_by_role("button").first.click()
            answered()
    expect(equation).to_contain_text(at_first)
    user.click("Redo", user.keyed("redo"))
    expect(names).to_have_count(4)


def test_a_double_click_removes_one_run_and_undo_brings_it_back(user):
    user.run_example("karate")
    user.go("Compare")
    user.click("Laws")
    table = user.keyed("paper-table").locator("table")
    expect(table).to_contain_text("Laplace")
    user.finish()
    double_click(user, user.main.get_by_role("button", name="Remove it"), slowly=True)
    expect(table.locator("tr").nth(1)).to_have_text("NormalLaplace")
    user.click("Undo", user.keyed("notice"))
    expect(table.locator("tr").nth(1)).to_have_text("LogisticNormalLaplace")


def test_a_second_browser_is_offered_kept_work_only_once_the_first_has_left(new_user):
    first, second = new_user(), new_user()
    first.open("data")
    first.click(EXAMPLES["karate"].title)
    first.choose("Keep on this computer", first.page)
    first.sees("All work is saved")
    second.open("test")
    offer = second.main.get_by_text("Work kept on this computer")
    expect(offer).to_have_count(0)

    first.page.goto("about:blank")
    while not offer.count():
        second.reload()
    second.click("Delete")
    second.sees("This cannot be undone")
    expect(offer).to_have_count(1)
    second.click("Delete for good", second.page)
    expect(offer).to_have_count(0)

    first.open("test")
    first.sees("All work is saved")
    first.choose("Keep on this computer", first.page)
    first.sees("Unsaved work")
