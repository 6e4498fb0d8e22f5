import numpy as np
import pytest
from scipy.optimize import linprog

from moodesign.kernels.cooling.dispatch import Periods, blend, spend, water_steps
from moodesign.kernels.cooling.options import NET, WATER, Option
from moodesign.problems.cooling.system import design_options


@pytest.mark.parametrize("name", ["acc_spray", "wet", "hybrid"])
def test_the_schedule_and_its_water_value_are_those_of_a_linear_programme(plant, system, random_hours, name):
    rng = np.random.default_rng(3)
    options, counts = design_options(plant, system(name), random_hours(rng, 30))
    periods = Periods(rng.integers(0, 30, 45), rng.uniform(1, 50, 45), rng.uniform(0.01, 0.3, 45))
    steps = water_steps(options, counts, periods)
    period, k = np.nonzero(np.arange(options.shape[1]) < counts[periods.row, None])
    earns = 1e-3 * options[periods.row[period], k, NET] * (periods.hours * periods.price)[period]
    uses = 3.6 * options[periods.row[period], k, WATER] * periods.hours[period]
    for share in (0.1, 0.5, 0.9, 1.5):
        budget = steps.least + share * steps.volume.sum()
        best = linprog(-earns, [uses], [budget], period == np.arange(45)[:, None], np.ones(45))
        schedule = spend(steps, budget)
        run = blend(options, periods, schedule.position)
        assert 1e-3 * run[:, NET] @ (periods.hours * periods.price) == pytest.approx(-best.fun, rel=1e-9)
        assert 3.6 * run[:, WATER] @ periods.hours <= budget * (1 + 1e-13)
        assert schedule.value == pytest.approx(-best.ineqlin.marginals[0], rel=1e-5, abs=1e-9)


def test_a_wet_train_that_runs_for_part_of_an_hour_reports_its_running_state(plant, system):
    options, _ = design_options(plant, system("hybrid"), np.array([[308.0, 293.0, 0.009, 1e5, 1.0]]))
    run = Option(*blend(options, Periods(np.zeros(1, np.int64), np.ones(1), np.ones(1)), np.array([0.25]))[0])
    wet = Option(*options[0, 1])
    assert (run.water, run.T_cold, run.wet_fan) == (0.25 * wet.water, wet.T_cold, wet.wet_fan)


def test_equal_hours_share_alike_and_a_worthless_hour_gets_nothing(plant, system):
    options, counts = design_options(plant, system("acc_spray"), np.array([[308.0, 293.0, 0.009, 1e5, 1.0]]))
    periods = Periods(np.zeros(4, np.int64), np.ones(4), np.array([0.1, 0.1, 0.0, -0.1]))
    steps = water_steps(options, counts, periods)
    first, second, free, negative = spend(steps, 10.0).position
    assert first == second > 0.0 == free == negative
    assert spend(steps, np.inf).position[2:].tolist() == [0.0, 0.0]
