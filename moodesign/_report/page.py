"""report.html and front.png."""

from __future__ import annotations

import base64
import html
from typing import TYPE_CHECKING

from moodesign._report.front_plot import front_drawing
from moodesign._report.style import render
from moodesign._report.text import run_summary
from moodesign._run.folder import RunFolder

if TYPE_CHECKING:
    from moodesign._run.result import Result


def write_report(result: Result) -> None:
    folder, picture = RunFolder(result.folder or "."), render(front_drawing(result))
    folder.write("front.png", picture)
    notes = [run_summary(result), *result.notices, *result._record["problem"]["caveats"]]
    body = "".join(f"<pre>{html.escape(note)}</pre>" for note in notes)
    image = f'<img alt="The front" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
    folder.write("report.html", f'<!doctype html><html><meta charset="utf-8">{image}{body}</html>'.encode())
