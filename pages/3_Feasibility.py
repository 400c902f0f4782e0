from rscore.ui import answer, feasibility, frame

space = frame.page("Feasibility", "Which systems meet which limits?")
answer.answer_page(space, "feasibility", feasibility.feasibility_body)
