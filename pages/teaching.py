"""Bounding by c, step by step, on a simulated network whose shocks are known."""

from snf_app import widgets
from snf_app.teaching.frame import choose_step, show_network_choice, show_step

space = widgets.page("teaching")
step = choose_step(space)
show_step(step)
show_network_choice(space, step)
