import json

import pytest

from moodesign import InputError, Maximize, Minimize, optimize


def least_cost(ratio, loss):
    """Of the wall, with x = ratio y."""
    return (1 + ratio) * (4 / ratio + 1) / loss


def test_the_price_of_a_limit_is_the_analytic_one(wall_run):
    design = wall_run.choose()
    (row,) = wall_run.price(design, step=0.2, workers=1).itertuples()
    before, after = (least_cost(ratio, design.outputs["loss"]) for ratio in (1.0, 1.2))
    assert (row.limit, row.relaxed) == ("stress", 1.2)
    assert row.saving == pytest.approx(before - after, rel=1e-3)
    assert row.saving_per_unit == pytest.approx((before - after) / 0.2, rel=1e-3)


def test_a_maximised_objective_gains(wall):
    def model(x, y):
        return {"gain": -4 / x - 1 / y, "cost": x + y, "stress": x / y}

    problem = wall.replace(model=model, objectives=[Minimize("cost"), Maximize("gain")])
    result = optimize(problem, evaluations=2000, workers=1)
    cost = result.choose().outputs["cost"]
    (row,) = result.price(limits={"stress": 0.5}, objective="gain", workers=1).itertuples()
    assert (row.before, row.after) == pytest.approx([-least_cost(r, cost) for r in (1.0, 1.5)], rel=1e-4)


def test_a_poor_search_does_not_pass_for_a_saving(wall):
    rough = optimize(wall, evaluations=40, search={"polish_share": 0}, workers=1)
    (row,) = rough.price(limits=["cost"], evaluations=2000, workers=1).itertuples()
    assert rough.choose().outputs["cost"] - row.before > 1e-3
    assert row.saving == 0


def test_bad_requests_are_refused(wall_run):
    with pytest.raises(InputError) as raised:
        wall_run.price(step=-1, limits=["stres"], objective="mass")
    assert len(raised.value.faults) == 3


def test_the_command_prices_a_stored_run_with_an_inner_loop(cli, pump_folder):
    done = cli("price", pump_folder, "--limit", "spare_head_m=1", "--workers", 1, "--json")
    (row,) = json.loads(done.stdout)["prices"]
    # A metre less of head saves rho g Q / efficiency; the slower pump's efficiency moves a little too.
    assert row["saving"] == pytest.approx(9.81 * 0.2 / 0.82, rel=0.2)


@pytest.mark.slow
def test_the_price_agrees_with_two_exact_steam_generator_fronts():
    study = {"design": {"tube_od_mm": [38], "riser_od_mm": 250}, "inner_loop": False, "workers": 1}
    tight, loose = (
        optimize("steam-generator", method="exact", limits={"htf_dp_bar": {"max": cap}}, **study)
        for cap in (1.5, 1.8)
    )
    searched = optimize("steam-generator", evaluations=30_000, limits={"htf_dp_bar": {"max": 1.5}}, **study)
    for result in (tight, searched):
        design = result.choose()
        cap = {"water_dp_bar": design.outputs["water_dp_bar"]}
        before, after = (
            r.choose(minimize="cost_USD", at_most=cap).outputs["cost_USD"] for r in (tight, loose)
        )
        (row,) = result.price(design, limits={"htf_dp_bar": 0.3}, workers=1).itertuples()
        assert before - after > 1000
        assert row.saving == pytest.approx(before - after, rel=1e-9 if result.exact else 0.02)
