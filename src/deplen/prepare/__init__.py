"""Remove, collapse, re-head and filter: a batch in, a batch out."""
