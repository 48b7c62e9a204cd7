"""Shows a run's progress on one line of standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ._errors import Json

OnProgress = Callable[[Json], None]

BAR_WIDTH = 20
LINE_WIDTH = 70


def line_of(progress: Json) -> str:
    fraction, ess, seconds = progress["fraction"], progress.get("minEss"), progress.get("etaSeconds")
    parts = [f"[{'=' * round(BAR_WIDTH * fraction):<{BAR_WIDTH}}] {int(100 * fraction):3}%"]
    if ess is not None:
        parts.append(f"ESS {ess:,.0f}")
    if seconds is not None and seconds >= 1:
        parts.append(f"{seconds:,.0f} s left")
    return "  ".join(parts)


@contextmanager
def progress_line(shown: bool | None) -> Iterator[OnProgress]:
    """By default it is shown in a terminal or a notebook, and stays out of logs."""
    if shown is None:
        shown = sys.stderr.isatty() or "ipykernel" in sys.modules

    def redraw(line: str) -> None:
        if shown:
            print(f"\r{line:<{LINE_WIDTH}}\r", end="", file=sys.stderr, flush=True)

    try:
        yield lambda progress: redraw(line_of(progress))
    finally:
        redraw("")
