"""Intervals, tests and models."""
