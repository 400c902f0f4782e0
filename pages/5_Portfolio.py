from rscore.ui import answer, frame, portfolio

space = frame.page("Portfolio", "What does relaxing a limit buy?", shows="portfolio")
answer.answer_page(space, "portfolio", portfolio.portfolio_body)
