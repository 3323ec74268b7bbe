"""Take results away, save the work as a project, and open it again."""

import streamlit as st

from snf_app import widgets
from snf_app.export import panels

space = widgets.page("export", "Take your results away, or save everything to reopen later.")
panels.show_what_was_opened(space)
if run := panels.choose_run(space):
    panels.show_downloads(space, run)

saving, opening = st.columns(2)
with saving:
    panels.show_saving(space)
with opening:
    panels.show_opening(space)
