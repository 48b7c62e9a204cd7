"""Tempera's errors and warnings, with their stable codes."""

from collections.abc import Sequence
from typing import Any

Json = dict[str, Any]


class TemperaError(Exception):
    """A refusal or a failure.

    `code` is stable, `errors` lists the fields at fault, and `fix`, if there is one, is a change to the spec that
    answers it: give it to `fit` as `spec`.
    """

    def __init__(self, code: str, detail: str, errors: Sequence[Json] = (), fix: Json | None = None) -> None:
        super().__init__(code, detail, errors, fix)
        self.code = code
        self.detail = detail
        self.errors = list(errors)
        self.fix = fix

    def __str__(self) -> str:
        return explained(self.code, self.detail, self.fix)


class TemperaWarning(UserWarning):
    """Something to know before trusting a result. It has a `code` and may have a `fix`, as an error does."""

    def __init__(self, code: str, message: str, fix: Json | None = None) -> None:
        super().__init__(code, message, fix)
        self.code = code
        self.message = message
        self.fix = fix

    def __str__(self) -> str:
        return explained(self.code, self.message, self.fix)


def explained(code: str, message: str, fix: Json | None) -> str:
    return f"{message} [{code}]" + (f"\nFix: spec={fix!r}" if fix else "")


def error_from(problem: Json) -> TemperaError:
    return TemperaError(problem["code"], problem["detail"], problem.get("errors", ()), problem.get("fix"))
