import re


def slide(user, label, value):
    """A slider sends its value on a key press, so set it one step short and press once."""
    slider = user.main.get_by_role("slider", name=label)
    slider.fill(f"{value - float(slider.get_attribute('step')):g}")
    slider.press("ArrowRight")
    user.settle()


def test_a_lecturer_goes_through_the_lesson_with_no_upload(user):
    user.open("teaching")
    user.sees("is silent on whether")
    slide(user, "Threshold c", 2)
    user.sees("this certifies ε ≤ c")

    user.click("Next")
    user.sees("The sandwich holds in all 231 cells")

    user.click("Next")
    user.sees("The sandwich breaks")
    user.click("Next")
    user.sees("this θ is rejected")
    slide(user, "Try a γ", 20)
    user.sees("this θ is accepted")
    user.click("Back")
    user.sees("The sandwich holds")

    user.choose("5 More nodes")
    user.finish()
    said = user.sees("with 1,600 nodes")
    small, large = ([*map(float, ends)] for ends in re.findall(r"\[(\S+), (\S+)\]", said))
    assert small[0] < large[0] <= 20 <= large[1] < small[1]

    user.click("Next")
    links = []
    for equilibrium in ("Least", "Greatest"):
        user.choose(equilibrium)
        links.append(int(re.sub(r"\D", "", user.sees(re.compile(r"^[\d,]+ links\.$")))))
        user.sees("The sandwich holds in all 231 cells")
    assert links[1] > 2 * links[0]
    user.sees("No network yet")
