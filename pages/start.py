"""What the app answers, and the ways in: an example, the user's files, or a saved project."""

import streamlit as st

from snf_app import widgets
from snf_core.examples import EXAMPLES

space = widgets.page("start")
st.markdown(
    "##### Do people link because of who they are, or also because of the links around them?"
)
st.markdown(
    "From one observed network, this app gives a confidence interval for the strategic effect, "
    "such as the pull of common friends, that holds at any size and whichever equilibrium formed."
)

with st.container(horizontal=True, gap="medium"):
    widgets.link("data", "Load your own network")
    widgets.link("export", "Reopen a saved project")
    widgets.link("teaching", "See how the method works")

st.subheader("Or start from an example", anchor=False)
if space.network is not None:
    st.caption("An example replaces the data and settings in use. Finished runs stay on Compare.")
chosen = None
with st.grid(2, min_column_width=260):
    for key, example in EXAMPLES.items():
        with st.container(border=True, key=f"example-{key}", height="stretch"):
            st.markdown(f"**{example.title}**")
            st.caption(example.description)
            st.space("stretch")
            if st.button("Run this example", key=f"run-{key}", icon=":material/play_arrow:"):
                chosen = example

if chosen is not None:
    with widgets.errors_shown():
        space.load_example(chosen.path)
        space.start_run()
        widgets.go_to("inversion")

st.caption(
    "The model and the envelopes are Gao and Li's (2026), and the likelihood bound is ours. Your "
    "data stays on the computer that runs the app."
)

# The browser needs a second to load Plotly, and does it while this page is being read.
with st.container(key="preload"):
    st.plotly_chart(
        {"data": [{"type": "scatter", "y": [0]}]}, height=10, config={"staticPlot": True}
    )
