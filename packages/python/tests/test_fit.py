"""Fits by the command."""

import pickle
from datetime import timedelta
from pathlib import Path

import arviz_stats
import numpy as np
import pandas as pd
import pytest

import tempera


def least_squares(trial: pd.DataFrame) -> list[float]:
    """The slopes of the drug and of a day."""
    rows = trial.dropna()
    days = (rows["began"] - pd.Timestamp("1970-01-01")).dt.days
    design = np.column_stack([np.ones(len(rows)), rows["arm"] == "drug", days])
    return list(np.linalg.lstsq(design, rows["score"], rcond=None)[0][1:])


def test_factors_dates_and_gaps_are_kept(fit: tempera.Fit, trial: pd.DataFrame) -> None:
    assert fit.converged
    assert fit.result["data"]["rowsUsed"] == 196
    assert list(fit.parameters.filter(like="region", axis="index").index) == ["region[Åland]", "region[EU]"]
    assert list(fit.parameters.loc[["arm[drug]", "began"], "mean"]) == pytest.approx(least_squares(trial), rel=0.02)
    assert fit.variables["probability"]["age"] < 0.2
    assert set(fit.models["variables"][0]) == {"arm", "began"}


def test_printing_marks_what_was_kept(fit: tempera.Fit) -> None:
    lines = repr(fit).splitlines()
    assert lines[:2] == ["Tempera gaussian regression of score", "196 of 200 rows, seed 1"]
    assert next(line for line in lines if line.startswith("arm[drug]")).endswith("kept")
    assert lines[-1].startswith("The run converged.")


def test_predictions_keep_the_index_and_warn_of_odd_rows(fit: tempera.Fit, trial: pd.DataFrame) -> None:
    rows = trial.iloc[[1, 0, 2]].assign(arm=["drug", "placebo", "herbs"], age=[50, -999, 50])
    with pytest.warns(tempera.TemperaWarning) as caught:
        predicted = fit.predict(rows)
    assert [getattr(each.message, "code", None) for each in caught] == ["rows_not_predicted", "extrapolated"]
    assert predicted.index.equals(rows.index)
    assert list(predicted.columns[:5]) == ["mean", "lower", "upper", "predictive_lower", "predictive_upper"]
    day = (rows["began"].iloc[0] - pd.Timestamp("2024-01-01")).days
    assert predicted["mean"].iloc[0] == pytest.approx(8 + 0.01 * day, abs=0.4)
    assert predicted["extrapolated"].iloc[1] == "age"
    assert "herbs" in predicted["error"].iloc[2]


def test_a_linear_effect_is_its_coefficient(fit: tempera.Fit, trial: pd.DataFrame) -> None:
    contrasts = fit.effects("arm", by="region").contrasts.query("measure == 'difference'")
    assert list(contrasts["region"]) == ["NA", "Åland", "EU"]
    assert set(zip(contrasts["from"], contrasts["to"], strict=True)) == {("placebo", "drug")}
    assert list(contrasts["mean"]) == pytest.approx([least_squares(trial)[0]] * 3, rel=0.02)
    by_date = fit.effects({"began": pd.to_datetime(["2024-01-01", "2024-04-10"])})
    assert by_date.contrasts["mean"][0] == pytest.approx(100 * least_squares(trial)[1], rel=0.02)
    assert "Contrasts" in repr(by_date)


def test_arviz_reads_the_draws(fit: tempera.Fit) -> None:
    tree = fit.to_arviz()
    assert tree["posterior"].sizes["chain"] == 4
    summary = arviz_stats.summary(tree, var_names=["arm[drug]"], round_to="none")
    assert summary["mean"].iloc[0] == pytest.approx(fit.parameters["mean"]["arm[drug]"], abs=0.02)
    assert summary["r_hat"].iloc[0] < 1.02


def test_a_saved_fit_answers_alike(fit: tempera.Fit, trial: pd.DataFrame, tmp_path: Path) -> None:
    fit.save(tmp_path / "model")
    loaded = tempera.load(tmp_path / "model")
    assert loaded.result == fit.result == pickle.loads(pickle.dumps(fit)).result
    means = list(loaded.predict(trial.head(3), intervals=False)["mean"])
    assert means == pytest.approx(list(fit.predict(trial.head(3))["mean"]), rel=1e-12)
    with pytest.raises(tempera.TemperaError, match="holds no rows"):
        loaded.effects("arm")


def test_an_error_has_its_code_and_a_fix_that_works(trial: pd.DataFrame) -> None:
    doses = trial.assign(dose=np.arange(len(trial)) % 3)
    with pytest.raises(tempera.TemperaError, match="Fix: spec=") as caught:
        tempera.fit(doses, "outcome ~ dose", reference={"dose": 2})
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.errors[0]["path"]) == ("invalid_spec", "model.reference.dose")
    fixed = tempera.fit(doses, "outcome ~ dose", reference={"dose": 2}, seed=1, spec=error.fix)
    assert "dose[0]" in fixed.parameters.index
    assert fixed.result["data"]["positiveClass"] == "ill"


def test_a_short_run_warns_and_shows_progress(trial: pd.DataFrame, capsys: pytest.CaptureFixture[str]) -> None:
    with pytest.warns(tempera.TemperaWarning, match=r"\[not_converged\]"):
        short = tempera.fit(trial, "score ~ arm + I(age / 10)", seed=1, iterations=20, progress=True)
    assert "%" in capsys.readouterr().err
    assert not short.converged
    assert "do not rely" in repr(short)
    assert "I(age \N{DIVISION SIGN} 10)" in short.to_arviz()["posterior"]


def test_there_is_no_default_service(trial: pd.DataFrame, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", "")
    with pytest.raises(tempera.TemperaError, match="not on the PATH"):
        tempera.fit(trial, "score ~ arm")


def test_survival_takes_durations_in_days(trial: pd.DataFrame) -> None:
    fit = tempera.fit(trial, "Surv(followed, died) ~ keep(arm)", seed=1, target_ess=200)
    predicted = fit.predict(trial.head(2), times=[50, timedelta(days=100)])
    truth = np.exp(-0.8 * np.array([1, 1 / np.e]))
    assert list(predicted["survival[100]"]) == pytest.approx(truth, abs=0.1)
