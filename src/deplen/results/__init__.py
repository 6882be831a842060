"""The output folder on disk: write it, lock it and load it."""
