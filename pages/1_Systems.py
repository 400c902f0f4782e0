from rscore.ui import frame, systems

space = frame.page("Systems")
systems.source_editor(space)
systems.spread_preview(space)
