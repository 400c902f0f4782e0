from rscore.ui import frame, trajectories

trajectories.trajectories_body(frame.page("Trajectories", "How was each limit decided?", shows="best"))
