"""A linear model with a random intercept for each unit, and cluster-robust tests.

In order: `formula`, `observations`, `design` with its `checks`, `compression`, `reml`, `sandwich`,
`freedom` with `moments`, and `inference`. `fitting` joins these steps.
"""

from deplen.analysis.mixed_model.fitting import FittedModel, model

__all__ = ["FittedModel", "model"]
