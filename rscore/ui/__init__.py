"""The dashboard's parts. A script in pages/ only arranges them."""

# How `rscore app` tells the server what it was started with.
STUDY_VARIABLE = "RSCORE_STUDY"
WORKERS_VARIABLE = "RSCORE_WORKERS"
AUTOSAVE_VARIABLE = "RSCORE_AUTOSAVE"
