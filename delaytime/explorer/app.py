"""The explorer's page. Streamlit runs this script from the top after every change."""

import warnings

import streamlit as st

from delaytime.explorer import controls, views
from delaytime_model.support.errors import DelayTimeError, DelayTimeWarning

st.set_page_config(page_title="delaytime explorer", layout="wide")
# Users' words reach the page only through `st.text` and figures, which never read them as Markdown or HTML.
with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
    try:
        scenario = controls.scenario()
        views.headline(scenario)
        shown = st.radio("View", views.VIEWS, horizontal=True, label_visibility="collapsed")
        views.VIEWS[shown](scenario)
    except DelayTimeError as error:
        st.error("That cannot be worked out. Your entries are kept.")
        st.text(str(error))
