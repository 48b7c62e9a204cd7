"""Fits on a service, which must answer as the command does."""

import os
import pickle
import socket
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import tempera
from tempera import _service
from tempera._errors import Json


def test_it_answers_as_the_command_does(
    service: str, fit: tempera.Fit, trial: pd.DataFrame, formula: str, tmp_path: Path
) -> None:
    served = tempera.fit(trial, formula, seed=1, url=f"{service}/")
    assert_frame_equal(served.parameters, fit.parameters, check_exact=True)
    assert_frame_equal(served.draws(), fit.draws(), check_exact=True)
    assert_frame_equal(served.predict(trial), fit.predict(trial), check_exact=True)
    assert_frame_equal(served.effects("arm").means, fit.effects("arm").means, check_exact=True)
    served.save(tmp_path / "model")
    assert_frame_equal(tempera.load(tmp_path / "model").parameters, fit.parameters, check_exact=True)
    served.save_report(tmp_path / "report.html")
    assert "<html" in (tmp_path / "report.html").read_text("utf-8")
    assert os.environ["TEMPERA_API_KEY"].encode() not in pickle.dumps(served)


def test_an_ordered_response_is_ordinal(service: str, trial: pd.DataFrame) -> None:
    fit = tempera.fit(trial, "grade ~ keep(arm)", seed=1, target_ess=200, url=service)
    assert fit.result["spec"]["model"]["family"] == "ordinal"
    predicted = fit.predict(trial.head(2))
    assert list(predicted.filter(like="probability")) == [f"probability[{each}]" for each in ["poor", "fair", "good"]]
    assert list(predicted["class"]) == ["good", "poor"]
    means = fit.effects("arm", by="class", data=trial.assign(**{"class": "first"})).means
    assert list(means.columns[:3]) == ["by_class", "class", "value"]


def test_a_model_without_a_formula_or_data(service: str) -> None:
    model = {"type": "custom", "parameters": {"a": {"prior": "normal(3, 1)"}}, "logLikelihood": "-(a - 1)^2 / 2"}
    fit = tempera.fit(None, spec={"model": model}, seed=1, url=service)
    assert fit.parameters["mean"]["a"] == pytest.approx(2, abs=0.1)
    assert fit.variables.empty
    assert repr(fit).startswith("Tempera custom model")


def test_refusals_have_their_codes(service: str, trial: pd.DataFrame, monkeypatch: pytest.MonkeyPatch) -> None:
    def code_of(formula: str, url: str) -> str:
        with pytest.raises(tempera.TemperaError) as caught:
            tempera.fit(trial, formula, url=url)
        return caught.value.code

    assert code_of("scor ~ arm", service) == "unknown_column"
    monkeypatch.delenv("TEMPERA_API_KEY")
    assert code_of("score ~ arm", service) == "unauthorized"
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert code_of("score ~ arm", f"http://127.0.0.1:{closed.getsockname()[1]}") == "unavailable"


def test_an_interruption_cancels_the_job(service: str, trial: pd.DataFrame) -> None:
    def interrupt(_: Json) -> None:
        raise KeyboardInterrupt

    spec = {"model": {"type": "regression", "formula": "outcome ~ age"}, "run": {"iterations": 10**7}, "name": "long"}
    with pytest.raises(KeyboardInterrupt):
        _service.run(service, "jobs", spec, trial, interrupt)
    assert b'"name":"long"' in _service.call(f"{service}/v1/jobs?status=cancelled")
