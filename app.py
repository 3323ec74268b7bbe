"""SNF Explorer. Start it with `python run.py`, `snf` or `streamlit run app.py`."""

from snf_app.navigation import show_app

show_app()
