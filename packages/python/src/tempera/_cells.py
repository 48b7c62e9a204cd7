"""Writes a data frame as Tempera's inline data, keeping its factors, dates and gaps."""

import datetime as dt
import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ._errors import Json, TemperaError

Cell = str | float | bool | None

# JSON's readers round a whole number past this.
LARGEST_EXACT = 2**53


def cell_of(value: Any) -> Cell:
    """Dates are written in ISO 8601, and durations in days, which is the unit that dates count in."""
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, str):
        return value
    if pd.isna(value) is True:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, dt.timedelta | np.timedelta64):
        return pd.Timedelta(value) / pd.Timedelta(days=1)
    if isinstance(value, Integral):
        return int(value) if abs(int(value)) <= LARGEST_EXACT else str(value)
    if isinstance(value, Real | Decimal):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, pd.Period):
        return value.start_time.isoformat()
    return value.isoformat() if isinstance(value, dt.date) else str(value)


def column_of(series: "pd.Series[Any]") -> list[Cell] | Json:
    if not isinstance(series.dtype, pd.CategoricalDtype):
        return [cell_of(value) for value in series.tolist()]
    return {
        "levels": [cell_of(level) for level in series.cat.categories],
        "codes": [None if code < 0 else code for code in series.cat.codes.tolist()],
        "ordered": bool(series.cat.ordered),
    }


def data_of(frame: pd.DataFrame) -> Json:
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"The data must be a pandas DataFrame, not {type(frame).__name__}.")
    names = pd.Index([str(name) for name in frame.columns])
    if names.has_duplicates:
        raise TemperaError("invalid_data", f"Two columns are named {names[names.duplicated()][0]!r}. Rename one.")
    return {"columns": {str(name): column_of(series) for name, series in frame.items()}}


def json_of(value: Any) -> Any:
    """What a user wrote as an option, with arrays as lists and NumPy's or pandas' scalars as cells."""
    if isinstance(value, Mapping):
        return {str(key): json_of(each) for key, each in value.items()}
    return [json_of(each) for each in value] if pd.api.types.is_list_like(value) else cell_of(value)
