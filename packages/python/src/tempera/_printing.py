"""Words a result for the console."""

import textwrap

import pandas as pd

from ._errors import Json, explained
from ._tables import parameters_of, variables_of

MOST_ROWS = 20
WIDTH = 80


def text_of(result: Json) -> str:
    blocks = [heading_of(result), estimates_of(result)]
    for each in result["warnings"]:
        message, *fix = explained(each["code"], each["message"], each.get("fix")).split("\nFix: ")
        blocks.append("\nFix: ".join([textwrap.fill(f"Warning: {message}", WIDTH), *fix]))
    return "\n\n".join([*blocks, verdict_of(result["diagnostics"])])


def heading_of(result: Json) -> str:
    spec, data = result.get("spec", {}), result["data"]
    model = spec.get("model", {})
    title = f"{model['family']} regression" if "family" in model else f"{model.get('type', 'fitted')} model"
    facts = [
        data["rows"] and f"{data['rowsUsed']:,} of {data['rows']:,} rows",
        f"{data['events']:,g} events" if "events" in data else None,
        f"modelled class {data['positiveClass']}" if "positiveClass" in data and "events" not in data else None,
        spec and f"seed {spec['run']['seed']}",
    ]
    subject = f" of {model['response']}" if "response" in model else ""
    left_out = [f"Left out {each['name']}: {each['reason']}" for each in data["leftOut"][:MOST_ROWS]]
    return "\n".join([f"Tempera {title}{subject}", ", ".join(filter(None, facts)), *left_out])


def estimates_of(result: Json) -> str:
    """A variable that is in every model is marked as kept, since its probability of 1 is no finding."""
    parameters, variables = parameters_of(result), variables_of(result)
    selected = variables["probability"].where(variables["prior"] < 1)
    probability = parameters["variable"].map(selected)
    shown = parameters[["mean", "sd", "lower", "upper"]].apply(lambda column: column.map("{:.3g}".format))
    notes = ["lower and upper bound a 95% interval."]
    if selected.notna().any():
        labels = selected.map(lambda each: "kept" if pd.isna(each) else f"{each:.2f}")
        shown["inclusion"] = parameters["variable"].map(labels).fillna("")
        notes.append("Each figure averages over all models, with 0 where its variable is out.")
    if len(shown) > MOST_ROWS:
        shown = shown[probability.fillna(2).rank(method="first", ascending=False) <= MOST_ROWS]
        notes.append(f"These are {MOST_ROWS} of {len(parameters):,} parameters: see .parameters.")
    return f"{shown.rename_axis(None).to_string()}\n{textwrap.fill(' '.join(notes), WIDTH)}"


def verdict_of(diagnostics: Json) -> str:
    ess, rhat = diagnostics["minEss"], diagnostics["maxRhat"]
    grounds = "" if ess is None or rhat is None else f" Smallest ESS {ess:,.0f}, largest R-hat {rhat:.3f}."
    if diagnostics["converged"]:
        return f"The run converged.{grounds}"
    return f"The run has not converged: do not rely on these figures yet.{grounds}"
