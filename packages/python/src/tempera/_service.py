"""Fits and uses models on a service."""

import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pandas as pd

from ._cells import data_of
from ._errors import Json, TemperaError, error_from
from ._progress import OnProgress

TIMEOUT_SECONDS = 600
# A job outlives a restart of the service, so the wait for it does too.
RECONNECT_SECONDS = 60
PASSING = ("unavailable", "too_many_requests")


def call(url: str, body: Json | None = None, headers: dict[str, str] | None = None) -> bytes:
    """A GET, or a POST if there is a body. The key is read each time, so that no fit holds it."""
    request = Request(url, None if body is None else json.dumps(body).encode(), headers or {})
    if body is not None:
        request.add_header("Content-Type", "application/json")
    if key := os.environ.get("TEMPERA_API_KEY"):
        request.add_unredirected_header("Authorization", f"Bearer {key}")
    try:
        with urlopen(request, timeout=TIMEOUT_SECONDS) as response:
            content: bytes = response.read()
            return content
    except HTTPError as refusal:
        with refusal:
            if refusal.headers.get_content_type() == "application/problem+json":
                raise error_from(json.load(refusal)) from None
        raise TemperaError("unavailable", f"{url} answered {refusal.code}, and not as Tempera does.") from None
    except (OSError, HTTPException) as failure:
        raise TemperaError("unavailable", f"Cannot reach {url}: {getattr(failure, 'reason', failure)}") from None


def patiently(url: str, headers: dict[str, str] | None = None) -> bytes:
    deadline = time.monotonic() + RECONNECT_SECONDS
    while True:
        try:
            return call(url, headers=headers)
        except TemperaError as error:
            if error.code not in PASSING or time.monotonic() > deadline:
                raise
        time.sleep(1)


def run(url: str, collection: str, spec: Json, frame: pd.DataFrame | None, on_progress: OnProgress) -> str:
    """Submits a job, waits until it has succeeded, and gives its address. An interruption cancels it."""
    if not url.startswith(("http://", "https://")):
        raise ValueError(f"The url must start with http:// or https://, unlike {url!r}.")
    root = f"{url.rstrip('/')}/v1/{collection}"
    job = json.loads(call(root, spec if frame is None else {**spec, "data": data_of(frame)}))
    address = f"{root}/{job['id']}"
    try:
        while job["status"] in ("queued", "running"):
            on_progress(job["progress"])
            job = json.loads(patiently(address, {"Prefer": "wait=1"}))
    except KeyboardInterrupt:
        with suppress(TemperaError):
            call(f"{address}/cancel", {})
        raise
    if job["status"] != "succeeded":
        raise error_from(job["error"] or {"code": "wrong_status", "detail": f"{address} was cancelled."})
    return address


@dataclass(frozen=True)
class ServedModel:
    """An ended job. Its model file is fetched at once, so that it can still be saved when the job has expired."""

    address: str
    file: bytes

    def product(self, name: str) -> bytes:
        return call(f"{self.address}/{name}")

    def predict(self, data: Json, request: Json) -> Json:
        answer: Json = json.loads(call(f"{self.address}/predict", {**request, "data": data}))
        return answer

    def effects(self, data: Json | None, request: Json) -> Json:
        answer: Json = json.loads(call(f"{self.address}/effects", request | ({"data": data} if data else {})))
        return answer


def fit_on_service(
    url: str, spec: Json, frame: pd.DataFrame | None, on_progress: OnProgress
) -> tuple[Json, ServedModel]:
    address = run(url, "jobs", spec, frame, on_progress)
    return json.loads(patiently(f"{address}/result")), ServedModel(address, patiently(f"{address}/model"))
