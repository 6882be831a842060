"""The HTML report, and what other pages share with it."""

from deplen.analysis.report.contents import report

__all__ = ["report"]
