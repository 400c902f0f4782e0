"""The home page: the present study's answer, and the ways to start another."""

import streamlit as st

from rscore.ui import answer, best, frame, opening, widgets

space = frame.page("Home", "Which design should you pick?")
st.caption(
    "rscore finds the best simulated system when your limits are negotiable. This study: "
    f"{widgets.plain(space.work.title)}."
)
answer.answer_page(space, space.work.last, best.overview_body, brief=True)
opening.starting_points(space)
