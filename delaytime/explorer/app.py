"""The explorer's page. Streamlit runs this script from the top after every change."""

import warnings

import streamlit as st

from delaytime.explorer import controls, headline, views
from delaytime_model.support.errors import DelayTimeError, DelayTimeWarning

st.set_page_config(page_title="delaytime explorer", layout="wide")
# Users' words reach the page through `st.text`, `st.code` and figures, which never read them as Markdown or HTML;
# or in a label, through `wording.literal`.
with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
    try:
        scenario = controls.scenario()
        fleet = controls.fleet()
        with st.spinner("Working out the figures", show_time=True):
            headline.show(scenario, fleet)
        shown = st.radio("View", views.VIEWS, horizontal=True, label_visibility="collapsed")
        with st.spinner("Working", show_time=True):
            views.VIEWS[shown](scenario)
    except DelayTimeError as error:
        st.error("That cannot be worked out. Your entries are kept.")
        st.text(str(error))
