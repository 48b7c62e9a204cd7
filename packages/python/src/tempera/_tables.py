"""Lays Tempera's answers out as data frames."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ._errors import Json

SUMMARY = ["mean", "sd", "lower", "upper"]
PRECISION = ["mcse", "ess", "rhat"]
VARIABLE_COLUMNS = ["name", "probability", "prior", "bayes_factor", *PRECISION]
ENDS = {"interval": ("lower", "upper"), "predictiveInterval": ("predictive_lower", "predictive_upper")}


def flat(record: Json, prefix: str = "") -> Json:
    """One row, with keys in snake case. A figure that could not be computed is NaN."""
    row: Json = {}
    for key, value in record.items():
        name = prefix + re.sub("[A-Z]", r"_\g<0>", key).lower()
        if key in ENDS:
            row |= flat(dict(zip(ENDS[key], value, strict=True)), prefix)
        elif isinstance(value, dict):
            row |= flat(value, f"{name}_")
        else:
            row[name] = math.nan if value is None else value
    return row


def table(records: Iterable[Json], columns: Sequence[str]) -> pd.DataFrame:
    """It has these columns even if it has no rows, and then any others that the records have."""
    frame = pd.DataFrame([flat(record) for record in records])
    return frame.reindex(columns=list(dict.fromkeys([*columns, *frame.columns])))


def variables_of(result: Json) -> pd.DataFrame:
    records = ({"name": each["name"], **each["inclusion"]} for each in result["variables"])
    return table(records, VARIABLE_COLUMNS).set_index("name")


def parameters_of(result: Json) -> pd.DataFrame:
    return table(result["parameters"], ["name", *SUMMARY, *PRECISION, "variable"]).set_index("name")


def predictions_of(predictions: list[Json], classes: list[str] | None, times: Sequence[float]) -> pd.DataFrame:
    def row_of(prediction: Json) -> Json:
        rest = dict(prediction)
        del rest["row"]
        by_class = rest.pop("probabilities", {})
        spread = {f"probability[{name}]": by_class[name] for name in classes or by_class if name in by_class}
        spread |= {f"survival[{time:.15g}]": each for time, each in zip(times, rest.pop("survival", ()), strict=False)}
        spread |= {f"membership[{k}]": each for k, each in enumerate(rest.pop("membership", ()), 1)}
        remarks = {"extrapolated": ", ".join(rest.pop("extrapolated", ())) or None, "error": rest.pop("error", None)}
        return flat(rest) | spread | remarks

    frame = pd.DataFrame([row_of(each) for each in predictions])
    if classes and "class" in frame:
        frame["class"] = pd.Categorical(frame["class"], classes)
    remarks = ["extrapolated", "error"]
    return frame[[*frame.columns.drop(remarks), *remarks]]


def effects_of(answer: Json) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The means, and the contrasts with a row for each measure."""
    measures = ("difference", "ratio")
    contrasts = [
        {key: value for key, value in each.items() if key not in measures} | {"measure": measure, **each[measure]}
        for each in answer["contrasts"]
        for measure in measures
        if each.get(measure)
    ]
    return (
        by_subgroup(answer["means"], ["value", *SUMMARY]),
        by_subgroup(contrasts, ["from", "to", "measure", *SUMMARY, "probability_above", "probability_below"]),
    )


def by_subgroup(entries: list[Json], columns: list[str]) -> pd.DataFrame:
    """A subgroup's column is named as in the data, or `by_` and that where the table has such a column of its own."""
    first = ["class"] if any("class" in each for each in entries) else []
    own = table(({key: value for key, value in each.items() if key != "by"} for each in entries), first + columns)
    subgroups: list[dict[str, Any]] = [each.get("by", {}) for each in entries]
    named = pd.DataFrame(subgroups, index=own.index).rename(columns=lambda name: f"by_{name}" if name in own else name)
    return pd.concat([named, own], axis="columns")
