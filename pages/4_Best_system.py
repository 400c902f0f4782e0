from rscore.ui import answer, best, frame

space = frame.page("Best system", "Which system is best?", shows="best")
answer.answer_page(space, "best", best.best_body)
