"""The explorer: a Streamlit page on top of the public interface. `app.py` is the script that Streamlit runs."""
