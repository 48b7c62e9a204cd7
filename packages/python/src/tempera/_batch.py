"""Many fits against one table."""

import json
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import pandas as pd

from . import _command, _service
from ._cells import data_of, json_of
from ._errors import Json, TemperaWarning
from ._progress import progress_line
from ._spec import spec_of
from ._tables import VARIABLE_COLUMNS, table


class Batch:
    """A summary of each fit, from `fit_batch`. `result` is the whole of it, under the manual's keys."""

    def __init__(self, result: Json) -> None:
        self.result = result

    def __repr__(self) -> str:
        fits = self.fits
        return f"Tempera batch of {len(fits):,} fits, of which {fits['converged'].sum():,} converged\n\n{fits}"

    @property
    def fits(self) -> pd.DataFrame:
        """A row for each fit, in order. `selected` has the variables that are likelier in than out."""

        def row_of(each: Json) -> Json:
            likely = [one["name"] for one in each["variables"] if one["inclusion"]["probability"] > 0.5]
            return {key: each.get(key) for key in ("response", "family", "status", "converged")} | {
                "log_score": each.get("fit", {}).get("logScore", {}).get("estimate"),
                "selected": ", ".join(likely),
                "warnings": ", ".join(each["warnings"]),
                "error": each["error"] and each["error"]["detail"],
            }

        return table(map(row_of, self.result["fits"]), []).rename_axis("fit")

    @property
    def variables(self) -> pd.DataFrame:
        """For each fit, the variables whose probability of inclusion is 0.01 or more."""
        records = (
            {"fit": index, "response": each["response"], "name": variable["name"], **variable["inclusion"]}
            for index, each in enumerate(self.result["fits"])
            for variable in each["variables"]
        )
        return table(records, ["fit", "response", *VARIABLE_COLUMNS])

    @property
    def edges(self) -> pd.DataFrame:
        """With `responses=True`, the pairs of columns of which either may be in the other's model."""
        columns = ["a", "b", "b_in_a", "a_in_b"]
        cells = ([each["a"], each["b"], *each["probabilities"]] for each in self.result.get("edges", ()))
        return table((dict(zip(columns, each, strict=True)) for each in cells), columns)


def fit_batch(
    data: pd.DataFrame,
    formula: str | None = None,
    *,
    responses: Iterable[str] | Literal[True] | None = None,
    variants: Iterable[str | Mapping[str, Any]] | None = None,
    spec: Mapping[str, Any] | None = None,
    url: str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Batch:
    """Fits many models to one data frame. A fit that fails spoils no other.

    Give either `responses` or `variants`. The other arguments are those of `fit`, and hold for every fit.

    Args:
        responses: Columns to explain, each by the columns that are not responses. `True` fits each on all the others.
        variants: Formulas, or changes to the spec.
    """
    whole = spec_of(formula, options, spec)
    if responses is not None:
        whole["responses"] = json_of(responses)
    if variants is not None:
        whole["variants"] = json_of({"model": {"formula": v}} if isinstance(v, str) else v for v in variants)
    with progress_line(progress) as show:
        if url is None:
            with _command.folder_with(spec=whole, data=data_of(data)) as folder:
                result = _command.run(folder, ["batch", "data", "--spec", "spec"], show)
        else:
            result = json.loads(_service.patiently(f"{_service.run(url, 'batches', whole, data, show)}/result"))
    if count := sum(not each["converged"] for each in result["fits"]):
        message = f"{count} of {len(result['fits'])} fits failed or did not converge: see .fits."
        warnings.warn(TemperaWarning("not_converged", message), stacklevel=2)
    return Batch(result)
