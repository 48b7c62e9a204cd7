"""Reads the stored draws, and hands them to ArviZ."""

import io
import re
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    import xarray as xr

DIMENSIONS = ["chain", "draw"]


def draws_of(csv: bytes) -> pd.DataFrame:
    frame = pd.read_csv(io.BytesIO(csv), float_precision="round_trip")
    places = frame[[".chain", ".iteration"]] - 1
    draws = frame.drop(columns=[".chain", ".iteration", ".draw"]).astype(float)
    draws.index = pd.MultiIndex.from_frame(places, names=DIMENSIONS)
    # The file puts an apostrophe before a name that a spreadsheet would take for a formula.
    return draws.rename(columns=lambda name: re.sub(r"^'(?=\s*[-=+@])", "", name))


def tree_of(draws: pd.DataFrame) -> "xr.DataTree":
    import xarray as xr

    def allowed(name: str) -> str:
        """A tree reads a slash as a path, and no variable may share a dimension's name."""
        return f"{name}_" if name in DIMENSIONS else name.replace("/", "\N{DIVISION SIGN}")

    return xr.DataTree.from_dict({"posterior": draws.rename(columns=allowed).to_xarray()})
