"""Batches, by the command and on a service."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import tempera


def test_the_graph_joins_the_score_to_its_causes(service: str, trial: pd.DataFrame) -> None:
    columns = trial[["score", "arm", "age"]]
    batch = tempera.fit_batch(columns, responses=True, seed=1, target_ess=200)
    assert list(batch.fits["selected"]) == ["arm", "score", ""]
    assert list(batch.edges.iloc[0]) == ["score", "arm", pytest.approx(1), pytest.approx(1, abs=0.01)]
    assert repr(batch).startswith("Tempera batch of 3 fits, of which 3 converged")
    served = tempera.fit_batch(columns, responses=True, seed=1, target_ess=200, url=service)
    assert_frame_equal(served.variables, batch.variables)


def test_a_failed_variant_spoils_no_other(service: str, trial: pd.DataFrame) -> None:
    with pytest.warns(tempera.TemperaWarning, match="1 of 2 fits"):
        batch = tempera.fit_batch(
            trial, "score ~ age", variants=["score ~ arm", {"model": {"family": "poisson"}}], seed=1, url=service
        )
    assert list(batch.fits["status"]) == ["succeeded", "failed"]
    assert "score" in batch.fits["error"][1]
    assert batch.variables[["fit", "name"]].to_numpy().tolist() == [[0, "arm"]]
    assert batch.edges.empty
