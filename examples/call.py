"""Fits the pump data on a running service, and predicts for a new pump. Uses only the standard library."""

import json
import os
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

URL = os.environ.get("TEMPERA_URL", "http://127.0.0.1:8080")
KEY = os.environ.get("TEMPERA_API_KEY")


def call(path, body=None):
    request = Request(f"{URL}/v1/{path}")
    if KEY:
        request.add_header("Authorization", f"Bearer {KEY}")
    if body is not None:
        request.add_header("Content-Type", "application/json")
        request.data = json.dumps(body).encode()
    try:
        with urlopen(request) as response:
            return json.load(response)
    except HTTPError as error:
        sys.exit(json.load(error)["detail"])


job = call("jobs", {
    "data": {"csv": Path("examples/pumps.csv").read_text()},
    "model": {"type": "regression", "response": "failed"},
    "run": {"seed": 1},
})
while job["status"] in ("queued", "running"):
    time.sleep(0.2)
    job = call(f"jobs/{job['id']}")
if job["status"] == "failed":
    sys.exit(job["error"]["detail"])

result = call(f"jobs/{job['id']}/result")
print("Converged:", "yes" if result["diagnostics"]["converged"] else "no")
for variable in result["variables"]:
    print(f"{variable['name']:12} {variable['inclusion']['probability']:.3f}")

pump = {"age": 12, "vibration": 5.5, "loudness": 78, "temperature": 60, "pressure": 6,
        "flow": 120, "humidity": 50, "voltage": 400, "maker": "C", "site": "north"}
[prediction] = call(f"jobs/{job['id']}/predict", {"data": {"rows": [pump]}})["predictions"]
print(f"Chance that the new pump fails: {prediction['mean']:.3f}")
