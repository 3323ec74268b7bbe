"""Edits of an analysis, as plain functions. Nothing here calls Streamlit."""
