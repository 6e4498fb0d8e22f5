"""report.html and front.png."""

from __future__ import annotations

import base64
import functools
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from moodesign._declare.sheet import Drawing, Sheet
from moodesign._report.contents import input_tables, quantity, shortlist, stated_limits
from moodesign._report.convergence import convergence
from moodesign._report.details import details_of, failure_note, sheet_detail
from moodesign._report.explorer import explorer_data
from moodesign._report.front_plot import designs_text, front_drawing
from moodesign._report.style import COLOURS, render
from moodesign._report.text import label, number, percent
from moodesign._run.folder import RunFolder

if TYPE_CHECKING:
    from moodesign._run.design import Design
    from moodesign._run.result import Result

ASSETS = Path(__file__).with_name("assets")


@functools.cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": number,
        "percent": percent,
        "count": "{:,}".format,
        "designs": designs_text,
        "label": lambda name: label({"name": name}),
        "quantity": quantity,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def write_report(result: Result) -> None:
    folder, picture = RunFolder(result.folder or "."), front_picture(result)
    folder.write("front.png", picture)
    folder.write("report.html", report_page(result, picture, folder).encode(errors="replace"))


def front_picture(result: Result) -> bytes:
    try:
        return render(front_drawing(result))
    except Exception as error:  # no picture is worth a run
        return render(Drawing(failure_note("The front", error), lambda figure: None))


def report_page(result: Result, picture: bytes, keep_in: RunFolder | None = None) -> str:
    record = result._record
    overview, details = details_of(result, keep_in)
    explorer = explorer_data(result)
    return (
        _templates()
        .get_template("report.html")
        .render(
            result=result,
            record=record,
            problem=record["problem"],
            findings=record.get("findings"),
            picture=base64.b64encode(picture).decode(),
            shortlist=shortlist(result),
            overview=overview,
            details=details,
            explorer=explorer,
            convergence=convergence(result),
            inputs=input_tables(record),
            limits=stated_limits(result),
            colours=COLOURS,
        )
    )


def result_html(result: Result) -> str:
    """For a notebook, which may run no script."""
    picture = base64.b64encode(front_picture(result)).decode()
    return str(_parts().result_view(result, result._record, picture, shortlist(result)))


def design_html(design: Design) -> str:
    return str(_parts().text_view(str(design), sheet_detail(lambda: design._sheet)))


def picture_html(text: str, drawing: Drawing) -> str:
    return str(_parts().text_view(text, sheet_detail(lambda: Sheet(drawings={"": drawing}))))


def _parts() -> Any:
    return _templates().get_template("parts.html").module
