"""Fitting a model, and all that a fit offers."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import pandas as pd

from ._cells import data_of, json_of
from ._command import LocalModel, fit_here
from ._draws import draws_of, tree_of
from ._errors import Json, TemperaWarning
from ._printing import text_of
from ._progress import progress_line
from ._service import fit_on_service
from ._spec import spec_of
from ._tables import effects_of, parameters_of, predictions_of, table, variables_of

if TYPE_CHECKING:
    import xarray as xr


class Model(Protocol):
    """What answers a fit's questions: the command, or a service."""

    @property
    def file(self) -> bytes: ...
    def product(self, name: str) -> bytes: ...
    def predict(self, data: Json, request: Json) -> Json: ...
    def effects(self, data: Json | None, request: Json) -> Json: ...


@dataclass(frozen=True, repr=False, eq=False)
class Effects:
    """The mean response at each value, and each value's difference from the first and its ratio to it."""

    means: pd.DataFrame
    contrasts: pd.DataFrame

    def __repr__(self) -> str:
        tables = {"Means": self.means, "Contrasts": self.contrasts}
        return "\n\n".join(
            f"{title}\n{frame.to_string(index=False, float_format='{:.3g}'.format, na_rep='')}"
            for title, frame in tables.items()
            if not frame.empty
        )


class Fit:
    """A fitted model, from `fit` or `load`. `result` is the whole result, under the manual's keys."""

    def __init__(self, result: Json, model: Model) -> None:
        self.result = result
        self._model = model

    def __repr__(self) -> str:
        return text_of(self.result)

    @property
    def converged(self) -> bool:
        """Whether the run met its stop rule. If it did not, do not rely on its figures."""
        return bool(self.result["diagnostics"]["converged"])

    @property
    def variables(self) -> pd.DataFrame:
        """Each variable's probability of inclusion."""
        return variables_of(self.result)

    @property
    def parameters(self) -> pd.DataFrame:
        """Each parameter's mean, sd and 95% interval: over all models, and given that its variable is in."""
        return parameters_of(self.result)

    @property
    def models(self) -> pd.DataFrame:
        """The most probable sets of variables."""
        return table(self.result.get("models", ()), ["variables", "probability"])

    def predict(
        self, data: pd.DataFrame, *, times: Iterable[float | timedelta] | None = None, intervals: bool = True
    ) -> pd.DataFrame:
        """One prediction for each row, under its index. `times` adds the chance of surviving to each of them."""
        request: Json = {"intervals": intervals} | ({} if times is None else {"times": json_of(times)})
        answer = self._model.predict(data_of(data), request)
        frame = predictions_of(answer["predictions"], self.result["data"].get("classes"), request.get("times", ()))
        frame.index = data.index
        self._warn_unless_converged()
        for column, code, fault in [
            ("error", "rows_not_predicted", "could not be predicted"),
            ("extrapolated", "extrapolated", "lie far outside the training data"),
        ]:
            if count := frame[column].count():
                message = f"{count} of {len(frame)} rows {fault}: see the column {column!r}."
                warnings.warn(TemperaWarning(code, message), stacklevel=2)
        return frame

    def effects(
        self,
        vary: str | Mapping[str, Iterable[Any]],
        *,
        by: str | Iterable[str] | None = None,
        time: float | timedelta | None = None,
        data: pd.DataFrame | None = None,
    ) -> Effects:
        """What the mean response would be if every row had each value of one column (g-computation).

        `vary` is a column with its values, such as `{"age": [50, 70]}`, or a name alone for its levels or quartiles.
        `by` names the columns of subgroups, and `time` is when survival is judged. `data` holds the rows to average
        over: by default the table that was fitted.
        """
        asked = {
            "vary": vary,
            "by": [by] if isinstance(by, str) else by,
            "time": time,
        }
        request = json_of({key: value for key, value in asked.items() if value is not None})
        answer = self._model.effects(None if data is None else data_of(data), request)
        warn_of(answer)
        self._warn_unless_converged()
        return Effects(*effects_of(answer))

    def draws(self) -> pd.DataFrame:
        """The stored draws, indexed by chain and draw."""
        return draws_of(self._model.product("draws"))

    def to_arviz(self) -> "xr.DataTree":
        """The stored draws as ArviZ's functions take them. It needs xarray."""
        return tree_of(self.draws())

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the model file, which `load`, the R package and the command read. It holds no row of data."""
        Path(path).write_bytes(self._model.file)

    def save_report(self, path: str | PathLike[str]) -> None:
        """Writes the report, as one HTML file."""
        Path(path).write_bytes(self._model.product("report"))

    def _warn_unless_converged(self) -> None:
        if not self.converged:
            message = "The model's run had not converged, so do not rely on these figures."
            warnings.warn(TemperaWarning("not_converged", message), stacklevel=3)


def fit(
    data: pd.DataFrame | None,
    formula: str | None = None,
    *,
    family: str | None = None,
    seed: int | None = None,
    spec: Mapping[str, Any] | None = None,
    url: str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Fit:
    """Fits a model to a data frame, and waits until the run has converged or its time is up.

    Args:
        data: The table. A categorical's first level is its reference, and an ordered response is ordinal.
        formula: Such as `"y ~ keep(arm) + s(age) + (1 | site)"`. A term outside `keep()` is a candidate.
        family: By default it follows from the response.
        seed: Repeats a run exactly.
        spec: A spec, or a change to the one that the other arguments make, such as an error's `fix`.
        url: A service to fit on, with its key in `TEMPERA_API_KEY`. Without one, the `tempera` command fits.
        progress: Whether to show it. By default it is shown in a terminal or a notebook.
        options: Other keys of the spec, its `model` or its `run`, in snake case, such as `target_ess=4000`.

    Raises:
        TemperaError: The spec or the data has a fault, or the run failed.
    """
    whole = spec_of(formula, {"family": family, "seed": seed, **options}, spec)
    model: Model
    with progress_line(progress) as show:
        result, model = fit_here(whole, data, show) if url is None else fit_on_service(url, whole, data, show)
    warn_of(result)
    return Fit(result, model)


def load(path: str | PathLike[str]) -> Fit:
    """Reads a model file. It needs the `tempera` command."""
    model = LocalModel(Path(path).read_bytes())
    return Fit(model.result(), model)


def warn_of(answer: Json) -> None:
    for each in answer["warnings"]:
        warnings.warn(TemperaWarning(each["code"], each["message"], each.get("fix")), stacklevel=3)
