"""The home page: the present study's answer, and the ways to start another."""

from rscore.ui import answer, best, frame, opening, widgets

space = frame.page("Home", "Which design should you pick?")
widgets.caption(
    f"rscore finds the best simulated system when your limits are negotiable. Showing “{space.work.title}”."
)
answer.answer_page(space, space.work.last, best.overview_body, brief=True)
opening.starting_points(space)
