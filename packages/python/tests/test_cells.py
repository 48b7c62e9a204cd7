"""What is sent for a data frame and for the arguments."""

import datetime as dt
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pytest

import tempera
from tempera._cells import column_of, data_of
from tempera._spec import spec_of


@pytest.mark.parametrize(
    ("series", "cells"),
    [
        (pd.Series([0.1 + 0.2, np.nan, np.inf]), [0.30000000000000004, None, "inf"]),
        (pd.Series([1, None, 2**60], dtype="Int64"), [1, None, str(2**60)]),
        (pd.Series([True, None], dtype="boolean"), [True, None]),
        (pd.Series([Decimal("1.5"), None, "text"]), [1.5, None, "text"]),
        (pd.Series([dt.date(2024, 1, 31), None]), ["2024-01-31", None]),
        (pd.Series([pd.Timestamp("2024-01-31 09:00", tz="Asia/Tokyo"), pd.NaT]), ["2024-01-31T09:00:00+09:00", None]),
        (pd.Series([pd.Period("2024Q2")]), ["2024-04-01T00:00:00"]),
        (pd.Series([pd.Timedelta(hours=36), pd.NaT]), [1.5, None]),
        (
            pd.cut(pd.Series([7, 99]), [0, 5, 10]),
            {"levels": ["(0, 5]", "(5, 10]"], "codes": [1, None], "ordered": True},
        ),
    ],
)
def test_cells(series: "pd.Series[Any]", cells: object) -> None:
    assert column_of(series) == cells


def test_a_repeated_name_is_refused() -> None:
    with pytest.raises(tempera.TemperaError, match="Two columns are named 'x'"):
        data_of(pd.DataFrame([[1, 2]], columns=["x", "x"]))


def test_options_go_to_their_parts_and_the_patch_is_last() -> None:
    options = {"target_ess": np.int64(50), "zero_inflation": pd.Index(["a_b"]), "advice": "follow", "family": "poisson"}
    assert spec_of("y ~ x", options, {"model": {"family": None}, "run": {"seed": 2}}) == {
        "model": {"type": "regression", "formula": "y ~ x", "zeroInflation": ["a_b"]},
        "run": {"targetEss": 50, "seed": 2},
        "advice": "follow",
    }
