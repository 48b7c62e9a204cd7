import os

import numpy as np
import pandas as pd
import pytest

import tempera


@pytest.fixture(scope="session")
def service() -> str:
    return os.environ.get("TEMPERA_TEST_URL") or pytest.skip("TEMPERA_TEST_URL names no service")


@pytest.fixture(scope="session")
def trial() -> pd.DataFrame:
    """The drug lowers the score by 2. No factor is in alphabetical order, and "NA" is a region."""
    random, rows = np.random.default_rng(1), 200
    drug, day, noise = np.arange(rows) % 2, random.integers(0, 300, rows), random.normal(size=rows)
    score = 10 - 2 * drug + 0.01 * day + noise
    frame = pd.DataFrame(
        {
            "score": score,
            "arm": pd.Categorical.from_codes(list(drug), pd.Index(["placebo", "drug"])),
            "region": pd.Categorical(random.choice(["NA", "EU", "Åland"], rows), ["unused", "NA", "Åland", "EU"]),
            "began": pd.Timestamp("2024-01-01") + pd.to_timedelta(day, unit="D"),
            "age": pd.array(random.integers(30, 80, rows).tolist(), dtype="Int64"),
            "grade": pd.qcut(score, 3, labels=["poor", "fair", "good"]),
            "outcome": pd.Categorical(np.where(score > 10.5, "ill", "well"), ["well", "ill"]),
            "followed": pd.to_timedelta(random.exponential(100 * np.exp(drug)), unit="D"),
            "died": random.random(rows) < 0.8,
        },
        index=[f"patient {row}" for row in range(rows)],
    )
    frame.loc[["patient 3", "patient 4"], "age"] = pd.NA
    frame.loc["patient 5", "began"] = pd.NaT
    frame.loc["patient 6", "arm"] = None
    return frame


@pytest.fixture(scope="session")
def formula() -> str:
    return "score ~ keep(arm + began) + region + age"


@pytest.fixture(scope="session")
def fit(trial: pd.DataFrame, formula: str) -> tempera.Fit:
    return tempera.fit(trial, formula, seed=1)
