"""Files, buffers and includes: the one view of the user's text that the command line and the editor share."""
