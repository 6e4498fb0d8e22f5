import json

import numpy as np
import pytest

from moodesign import InputError, Integer, Maximize, Minimize, Problem, compare, load, optimize


def front_of(curve, second=Minimize, **keywords):
    """The exact front of 101 designs from x = 0 to 1, so that a design's id is 100 x."""
    problem = Problem(
        name="curve",
        design=[Integer("k", 0, 100)],
        objectives=[Minimize("cost_EUR"), second("loss_bar")],
        model=lambda k: {"cost_EUR": 1e4 * k + 5e5, "loss_bar": curve(k / 100), "mass": abs(k - 70)},
        vectorized=True,
    )
    return optimize(problem, workers=1, **keywords)


def bent(x):
    return np.maximum(1 - 4 * x, 0.25 - 0.25 * x)


def test_the_knee_is_the_corner_whatever_the_units_and_directions():
    assert front_of(bent).choose().id == 20
    assert front_of(lambda x: 7 - 1e6 * bent(x), Maximize).choose().id == 20


def test_a_hollow_front_has_its_balanced_design_for_a_knee():
    assert front_of(lambda x: np.sqrt(1 - x**2)).choose().id == 71


def test_weights_balance_the_weighted_shortfalls():
    line = front_of(lambda x: 1 - x)
    assert line.choose({"cost_EUR": 3, "loss_bar": 1}).id == 25
    assert line.choose({"loss_bar": 1}).id == 100


def test_the_least_of_one_column_under_a_cap_on_another():
    line = front_of(lambda x: 1 - x)
    assert line.choose(minimize="cost_EUR", at_most={"loss_bar": 0.305}).id == 70
    assert line.choose(minimize="cost_EUR", at_most={"loss_bar": "30.5 kPa"}).id == 70
    assert line.choose(maximize="mass", at_least={"k": 50}).id == 100
    with pytest.raises(InputError, match="the nearest has 500000"):
        line.choose(at_most={"cost_EUR": 1})


def test_every_mistake_in_a_choice_is_named():
    with pytest.raises(InputError) as raised:
        front_of(bent).choose({"cost": 1, "loss_bar": -1}, minimize="mas", at_most={"k": float("nan")})
    assert len(raised.value.faults) == 5 and 'Did you mean "cost_EUR"' in str(raised.value)


def test_the_command_chooses_as_the_result_does(cli, pump_folder):
    done = cli("choose", pump_folder, "--minimize", "power_kW", "--at-most", "investment_EUR=7e5", "--json")
    cheap = load(pump_folder).front.query("investment_EUR <= 7e5")
    assert json.loads(done.stdout)["outputs"]["power_kW"] == cheap["power_kW"].min()
    assert cli("choose", pump_folder, "--at-most", "investment_EUR=1").returncode == 3
    assert cli("choose", pump_folder, "--weight", "power_kW").returncode == 2


def test_hypervolumes_are_the_areas_behind_the_fronts():
    runs = {"line": front_of(lambda x: 1 - x), "worse": front_of(lambda x: 1.5 - x)}
    table = compare(runs, reference={"cost_EUR": 1.5e6, "loss_bar": 1}).table
    # Staircases of 100 steps, each 1e4 EUR wide.
    assert table["hypervolume"].tolist() == pytest.approx([1e4 * 49.5, 1e4 * 12.25])
    assert table["unbeaten"].tolist() == [101, 0] and table["beyond_reference"].tolist() == [2, 52]


def test_a_comparison_keeps_its_reference_point(cli, tmp_path):
    front_of(bent, out=tmp_path / "a")
    front_of(lambda x: 5 - 5 * x, out=tmp_path / "b")
    first = compare([tmp_path / "a"], out=tmp_path / "kept")
    for option in (
        ("--out", tmp_path / "kept"),
        ("--reference", tmp_path / "kept", "--out", tmp_path / "new"),
    ):
        later = json.loads(cli("compare", tmp_path / "a", tmp_path / "b", *option, "--json").stdout)
        assert later["reference"] == first.reference == pytest.approx({"cost_EUR": 1.6e6, "loss_bar": 1.1})
        assert later["runs"][0]["hypervolume"] == first.table["hypervolume"][0]
    assert (tmp_path / "new" / "comparison.png").read_bytes().startswith(b"\x89PNG")


def test_runs_with_other_objectives_are_not_compared():
    with pytest.raises(InputError, match="Compare runs that have the same"):
        compare([front_of(bent), front_of(bent, Maximize)])
