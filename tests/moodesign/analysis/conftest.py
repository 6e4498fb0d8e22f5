import pytest

from moodesign import AtMost, Minimize, Problem, Real, optimize


def _wall(x, y, price, duty):
    return {"cost": price * (x + y), "loss": duty / x + 1 / y, "stress": x / y}


@pytest.fixture(scope="session")
def wall():
    """Without its limit the best designs have x/y = sqrt(duty), so here the limit binds them all."""
    return Problem(
        name="wall",
        case={"price": 1.0, "duty": 4.0},
        design=[Real("x", 0.5, 10), Real("y", 0.5, 10)],
        objectives=[Minimize("cost"), Minimize("loss")],
        constraints=[AtMost("stress", 1.0), AtMost("cost", 1000.0)],
        model=_wall,
        vectorized=True,
    )


@pytest.fixture(scope="session")
def wall_run(wall):
    return optimize(wall, evaluations=3000, workers=1)


@pytest.fixture(scope="session")
def pump_folder(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pump") / "run"
    optimize(root / "runs" / "pump-station.toml", evaluations=600, out=folder, workers=1)
    return folder
