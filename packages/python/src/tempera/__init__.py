"""Bayesian regression and variable selection that tune themselves.

>>> fit = tempera.fit(trial, "relapse ~ keep(arm) + age + sex")
>>> fit.effects("arm").contrasts
>>> fit.predict(newcomers)
"""

from ._batch import Batch, fit_batch
from ._errors import TemperaError, TemperaWarning
from ._fit import Effects, Fit, fit, load

__all__ = ["Batch", "Effects", "Fit", "TemperaError", "TemperaWarning", "fit", "fit_batch", "load"]
