from snf_app import widgets
from snf_app.explore import binding_view

space = widgets.page("envelopes", "Choose a θ, and see which cells accept or reject it and why.")
widgets.need_design(space)

if (setting := binding_view.prepared(space)) is not None:
    binding_view.explorer(space, setting)
