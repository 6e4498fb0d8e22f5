import numpy as np
import pytest

import moodesign
from moodesign.problems.steam_generator import problem

PARTS = {
    "ECO": "economizer",
    "EVA": "evaporator",
    "SH": "superheater",
    "RHe": "cold reheater",
    "RHs": "hot reheater",
}
COLUMNS = {
    "shell_OD": "shell_od_mm",
    "shell_length": "shell_length_m",
    "shell_wall": "shell_wall_mm",
    "tube_wall": "tube_wall_mm",
    "coils": "coils",
    "header_OD": "header_od_mm",
    "header_wall": "header_wall_mm",
    "tube_velocity": "tube_velocity_m_s",
    "shell_velocity": "shell_velocity_m_s",
    "h_tube": "tube_film_W_m2K",
    "h_shell": "shell_film_W_m2K",
    "U": "U_W_m2K",
    "dp_oil": "htf_dp_bar",
    "dp_water": "water_dp_bar",
    "PEC": "cost_USD",
    "heating_rate": "heating_rate_K_min",
}
# Least cost [MUSD] by water-side pressure drop [bar], computed by a separate program of the same equations.
LEAST_COSTS = {0.1: 5.167, 0.225: 2.82, 0.3: 2.69, 0.5: 2.506, 1.0: 2.304, 2.0: 2.153, 3.0: 2.105}
REFERENCE_POINT = (6e6, 3.0)


def least_costs(front, drops=LEAST_COSTS):
    return np.array([front.cost_USD[front.water_dp_bar <= dp].min() / 1e6 for dp in drops])


@pytest.fixture(scope="module")
def exact():
    return moodesign.optimize("steam-generator", method="exact", inner_loop=False, workers=1)


def test_no_published_check_fails():
    checks = list(problem.checks())
    assert [check.figure for check in checks if check.failed] == []
    assert sum(check.holds for check in checks) > 60


def test_table_7_holds_within_the_reference_tolerances(reference):
    table, compared = reference("steam-generator.json")["table7"], 0
    ours = moodesign.rate("steam-generator").tables["exchangers"].set_index("exchanger")
    for row, column in COLUMNS.items():
        for part, name in PARTS.items():
            if "rel_tol" in (entry := table[row].get(part, {})):
                value = ours.loc[name, column] / (1e6 if row == "PEC" else 1.0)
                assert value == pytest.approx(entry["published"], rel=entry["rel_tol"]), (row, part)
                compared += 1
    assert compared > 60


def test_exact_front_has_the_independently_computed_least_costs(exact):
    assert exact.exact
    assert least_costs(exact.front) == pytest.approx(list(LEAST_COSTS.values()), rel=1e-3)
    assert any("holds the operating variables at pinch_K = 10" in notice for notice in exact.notices)


def test_front_changes_from_50_to_38_mm_tubes_near_the_published_pressure_drop(exact):
    assert set(exact.front.tube_od_mm) == {38, 50}
    assert 0.12 < exact.front.water_dp_bar[exact.front.tube_od_mm == 38].min() < 0.26


@pytest.mark.parametrize(("fatigue", "published"), [(False, [30, 38, 50]), (True, [38, 50])])
def test_feasible_tube_diameters_are_the_published_ones(fatigue, published):
    study = {"case": {"fatigue": fatigue}, "minimize": ["cost_USD"], "method": "exact"}
    fronts = {
        od: moodesign.optimize(problem, design={"tube_od_mm": od}, **study).front for od in (25, 30, 38, 50)
    }
    assert [od for od, front in fronts.items() if len(front)] == published


@pytest.mark.slow
def test_premium_script_prints_a_premium_of_25_to_50_percent_and_its_drum_rule(root, python, tmp_path):
    done = python(root / "runs" / "fatigue_premium.py", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    line = next(line for line in done.stdout.splitlines() if line.startswith("Fatigue premium at 1 bar"))
    assert 25 < float(line.split("(")[1].split()[0]) < 50
    assert "drum rule: 290" in done.stdout
    assert (tmp_path / "results" / "fatigue-premium.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 11))
def test_nsga2_comes_close_to_the_exact_front_on_every_seed(exact, seed):
    found = moodesign.optimize("steam-generator", inner_loop=False, seed=seed, workers=1)
    assert found.hypervolume(REFERENCE_POINT) >= 0.99 * exact.hypervolume(REFERENCE_POINT)
    assert np.all(least_costs(found.front) <= 1.05 * least_costs(exact.front))


@pytest.mark.slow
def test_shipped_study_beats_the_exact_front_with_a_design_that_holds_alone(root, exact):
    front = moodesign.optimize(root / "runs" / "steam-generator.toml").front
    assert np.all(least_costs(front) < least_costs(exact.front))
    best = front[front.water_dp_bar <= 1.0].sort_values("cost_USD").to_dict("records")[0]
    alone = moodesign.rate(
        "steam-generator",
        design={variable.name: best[variable.name] for variable in problem.design},
        operating={variable.name: best[variable.name] for variable in problem.operating},
    )
    assert alone.feasible
    assert alone.outputs["cost_USD"] == pytest.approx(best["cost_USD"], rel=1e-12)
    assert alone.outputs["htf_return_C"] <= exact.front.htf_return_C[0] + 1e-9
    assert best["tube_od_mm"] == 30  # which misses the drum's rate at the default operating point
