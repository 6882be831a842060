"""The HTML report."""

from deplen.analysis.report.contents import report

__all__ = ["report"]
