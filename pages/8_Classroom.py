from rscore.ui import classroom, frame

frame.page("Classroom")
classroom.classroom_body()
