import re


def slide(user, label, key, presses=1):
    slider = user.main.get_by_role("slider", name=label)
    for _ in range(presses):
        slider.press(key)
    user.settle()


def test_a_lecturer_goes_through_the_lesson_with_no_upload(user):
    user.open("teaching")
    user.sees("is silent on whether")
    slide(user, "Threshold c", "ArrowRight", 8)
    user.sees("this certifies ε ≤ c")

    user.click("Next")
    user.sees("The sandwich holds in all 21 cells")

    user.click("Next")
    user.sees("The sandwich breaks")
    user.click("Next")
    user.sees("this θ is rejected")
    slide(user, "Try a γ", "ArrowRight", 20)
    user.sees("this θ is accepted")
    user.click("Back")
    user.sees("The sandwich holds")

    user.choose("5 More nodes")
    user.finish()
    ends = re.findall(r"n = \d+: .(\S+), ([^\])]+)", user.sees("n = 800"))
    numbers = [[float(e.replace("−", "-").replace("∞", "inf")) for e in pair] for pair in ends]
    assert len(numbers) == 4 and all(low <= 20 <= high for low, high in numbers)
    assert numbers[-1][1] - numbers[-1][0] < numbers[0][1] - numbers[0][0]

    user.click("Next")
    links = []
    for equilibrium in ("Least", "Greatest"):
        user.choose(equilibrium)
        links.append(int(re.sub(r"\D", "", user.sees(re.compile(r"^[\d,]+ links\.$")))))
        user.sees("The sandwich holds in all 21 cells")
    assert links[1] > 2 * links[0]
    user.sees("No network yet")
