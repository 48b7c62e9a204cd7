"""Builds a spec from the arguments of `fit`."""

import re
from collections.abc import Mapping
from typing import Any

from ._cells import json_of
from ._errors import Json

RUN_KEYS = {"seed", "chains", "targetEss", "maxSeconds", "iterations", "warmup", "thin"}
TOP_KEYS = {"advice", "format", "name", "sampler", "validation"}


def spec_of(formula: str | None, options: Mapping[str, Any], patch: Mapping[str, Any] | None) -> Json:
    """Each option goes to the part of the spec that has its key. The patch is made last."""
    spec: Json = {"model": {"type": "regression"}, "run": {}}
    for name, value in {"formula": formula, **options}.items():
        key = re.sub(r"_([a-z])", lambda match: match[1].upper(), name)
        if value is not None:
            (spec if key in TOP_KEYS else spec["run" if key in RUN_KEYS else "model"])[key] = json_of(value)
    return patched(spec, json_of(patch or {}))


def patched(target: Any, patch: Json) -> Json:
    """A JSON merge patch (RFC 7386), which is the form of every fix."""
    merged = dict(target) if isinstance(target, dict) else {}
    for key, value in patch.items():
        if value is None:
            merged.pop(key, None)
        else:
            merged[key] = patched(merged.get(key), value) if isinstance(value, dict) else value
    return merged
