"""`deplen app`: forms in, pages out. The config and the questions do all the work."""
