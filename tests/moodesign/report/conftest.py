import pandas as pd
import pytest

from moodesign import AtMost, Choice, Minimize, Problem, Real, optimize
from moodesign.authoring import Drawing, Sheet, SheetTable

WORDS = ("</script><b>", "=1+1", "$x_1$", r"$\frac{$", "_first")


def _model(size, **others):
    step = WORDS.index(others["=kind"])
    return {"</script><b>": size, "$x_1$": 10 / size + 0.02 * abs(size - 1 - 2 * step), "=1+1": 2 * size}


def _sheet(problem, plant, row):
    table = SheetTable("<i>parts</i>", pd.DataFrame({"part": ["=2+2", "<b>"], "mass_kg": [row["size"], 2.5]}))
    drawings = {
        "good": Drawing("a line", lambda figure: figure.subplots().plot([0, row["size"]]), (2, 1)),
        "bad": Drawing("a bad one", lambda figure: 1 / 0, (2, 1)),
    }
    return Sheet({"parts": table}, drawings, notes=["<u>a note</u>"])


@pytest.fixture(scope="session")
def awkward():
    """Every name that a page, a plot or a spreadsheet might take for something else."""
    return Problem(
        name="</script><b>",
        design=[Real("size", 0.5, 10), Choice("=kind", WORDS)],
        objectives=[Minimize("</script><b>"), Minimize("$x_1$")],
        constraints=[AtMost("=1+1", 18, why="<img src=x>")],
        model=_model,
        sheet=_sheet,
        caveats=["<script>document.title = 'run'</script>"],
    )


@pytest.fixture(scope="session")
def awkward_run(awkward, tmp_path_factory):
    return optimize(awkward, evaluations=600, out=tmp_path_factory.mktemp("awkward"), workers=1)
