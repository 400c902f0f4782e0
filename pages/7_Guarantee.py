from rscore.ui import frame, guarantee

guarantee.guarantee_body(frame.page("Guarantee", "Is the confidence true?"))
