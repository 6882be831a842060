"""A module for each step of a study, with its addresses."""
