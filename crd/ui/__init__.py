"""Streamlit state, and the widgets that pages share. None of it is public."""
