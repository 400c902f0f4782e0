"""The lessons: their paths, pictures and animation. No Streamlit."""
