"""What can be asked of a result: a summary, a model, a plot, a search, an export or a report.

Each kind is a struct in `kinds.py`, and a module of its name with the function `answer`. The
command line, `[[outputs]]` and the page all fill in these structs, and pass them to `asking.ask`.
"""
