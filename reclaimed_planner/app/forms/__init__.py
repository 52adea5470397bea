"""The forms for the settings and the pipe catalogue."""
