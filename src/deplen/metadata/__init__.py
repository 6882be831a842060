"""The columns that templates and users' tables add to the sentences."""
