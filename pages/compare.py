from snf_app import widgets
from snf_app.explore import compare_view

space = widgets.page("compare", "See how the answer depends on the choices behind it.")
widgets.need_design(space)

if not compare_view.sets(space):
    compare_view.side_by_side(space)
