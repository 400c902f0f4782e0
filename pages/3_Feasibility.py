from rscore.ui import answer, feasibility, frame

space = frame.page("Feasibility", "Which systems meet which limits?", shows="feasibility")
answer.answer_page(space, "feasibility", feasibility.feasibility_body)
