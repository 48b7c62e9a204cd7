"""Fits and uses models with the installed `tempera` command."""

import json
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from ._cells import data_of
from ._errors import Json, TemperaError, error_from
from ._progress import OnProgress

# The second is for a run that has a result, but did not converge.
ANSWERED = (0, 3)


@contextmanager
def folder_with(**files: bytes | Json | None) -> Iterator[Path]:
    """Users' text reaches the command only in files, never among its arguments."""
    with TemporaryDirectory(prefix="tempera-") as name:
        for file, content in files.items():
            if content is not None:
                Path(name, file).write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        yield Path(name)


def run(folder: Path, arguments: Sequence[str], on_progress: OnProgress | None = None) -> Json:
    """Runs the command in the folder, and gives the JSON that it prints."""
    program = shutil.which("tempera")
    if program is None:
        raise TemperaError(
            "unavailable", "The tempera command is not on the PATH. Install it, or give a service's url."
        )
    command = [str(Path(program).absolute()), *arguments, "--json", "--events"]
    problem, notes = None, []
    with (
        (folder / "answer").open("wb") as answer,
        subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=answer, stderr=subprocess.PIPE, encoding="utf-8"
        ) as process,
    ):
        try:
            for line in process.stderr or ():
                event: Json = json.loads(line) if line.startswith('{"event":') else {"event": None}
                if event["event"] == "error":
                    problem = event["data"]
                elif event["event"] is None:
                    notes.append(line)
                elif on_progress:
                    on_progress(event["data"])
        except BaseException:
            process.kill()
            raise
    if problem:
        raise error_from(problem)
    if process.returncode not in ANSWERED:
        raise TemperaError("internal_error", f"The tempera command ended with {process.returncode}: {''.join(notes)}")
    printed: Json = json.loads((folder / "answer").read_bytes())
    return printed


@dataclass(frozen=True)
class LocalModel:
    """A model file, which the command is given afresh for each question, and the table that it was fitted to."""

    file: bytes
    fitted: pd.DataFrame | None = None

    def result(self) -> Json:
        with folder_with(model=self.file) as folder:
            return run(folder, ["show", "model"])

    def product(self, name: str) -> bytes:
        with folder_with(model=self.file) as folder:
            run(folder, ["show", "model", f"--{name}", name])
            return (folder / name).read_bytes()

    def predict(self, data: Json, request: Json) -> Json:
        flags = ["--times", ",".join(map(str, request["times"]))] if "times" in request else []
        flags += [] if request["intervals"] else ["--no-intervals"]
        with folder_with(model=self.file, data=data) as folder:
            return run(folder, ["predict", "model", "data", *flags])

    def effects(self, data: Json | None, request: Json) -> Json:
        if data is None:
            if self.fitted is None:
                raise TemperaError("bad_request", "A model file holds no rows. Give those to average over as data.")
            data = data_of(self.fitted)
        with folder_with(model=self.file, data=data, request=request) as folder:
            return run(folder, ["effects", "model", "data", "--request", "request"])


def fit_here(spec: Json, frame: pd.DataFrame | None, on_progress: OnProgress) -> tuple[Json, LocalModel]:
    data = None if frame is None else data_of(frame)
    with folder_with(spec=spec, data=data) as folder:
        result = run(folder, ["fit", *(["data"] if data else []), "--spec", "spec", "--save", "model"], on_progress)
        return result, LocalModel((folder / "model").read_bytes(), None if frame is None else frame.copy())
