from rscore.ui import frame, whatif

whatif.whatif_body(frame.page("What if", "", shows="best"))
