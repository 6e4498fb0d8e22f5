import numpy as np
import pytest

from moodesign import AtMost, InputError, Minimize, Problem, Real, screen


def problem_of(model, low, high):
    design = [Real(name, low, high) for name in ("x1", "x2", "x3")]
    return Problem(name="test", design=design, objectives=[Minimize("f")], model=model, vectorized=True)


def ishigami(x1, x2, x3):
    return {"f": np.sin(x1) + 7 * np.sin(x2) ** 2 + 0.1 * x3**4 * np.sin(x1)}


def linear(x1, x2, x3):
    return {"f": 3 * x1 - x2 + 0 * x3, "g": x3, "fixed": 0 * x1}


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_sobol_indices_of_the_ishigami_function_are_the_analytic_ones(seed):
    V1, V2 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 7**2 / 8
    V13 = 0.1**2 * np.pi**8 * (1 / 18 - 1 / 50)
    result = screen(problem_of(ishigami, -np.pi, np.pi), sensitivity="sobol", seed=seed, workers=1)
    found = result.screening.sensitivity.set_index("input").sort_index()
    for column, parts in (("first_order", [V1, V2, 0]), ("total", [V1 + V13, V2, V13])):
        error = (found[column] - np.array(parts) / (V1 + V2 + V13)).abs()
        assert (error < 0.02).all()
        assert (error < found[f"{column}_conf"]).all() and (found[f"{column}_conf"] < 0.06).all()


def test_morris_effects_of_a_linear_model_are_its_slopes_times_the_range():
    result = screen(problem_of(linear, 0, 2), 40, sensitivity="morris", outputs=["g", "fixed"], workers=1)
    found = result.screening.sensitivity.set_index(["output", "input"])
    assert result.evaluations == 40
    assert found.loc["f", "mu"].to_dict() == pytest.approx({"x1": 6, "x2": -2, "x3": 0})
    assert found.loc["g", "mu_star"].to_dict() == pytest.approx({"x3": 2, "x1": 0, "x2": 0})
    assert any("fixed is the same in every sample" in notice for notice in result.notices)


def test_failed_samples_are_left_out_by_block_and_reported():
    def model(x1, x2, x3):
        return {"f": np.where(x3 > 0.75, np.nan, 3 * x1 - x2)}

    result = screen(problem_of(model, 0, 1), 5120, sensitivity="sobol", workers=1)
    found = result.screening.sensitivity.set_index(["output", "input"])
    whole = int(result.history()["feasible"].to_numpy().reshape(-1, 5).all(axis=1).sum())
    assert found.loc["f", "total"].to_dict() == pytest.approx({"x1": 0.9, "x2": 0.1, "x3": 0}, abs=0.02)
    assert found.loc[("f", "x1"), "samples"] == 5 * whole
    assert found.loc[("feasible", "x3"), "total"] == pytest.approx(1, abs=0.02)
    assert any(
        f"{whole} of 1,024 blocks, as {result.screening.failed:,} samples" in n for n in result.notices
    )


def test_no_indices_rest_on_a_handful_of_samples():
    def model(x1, x2, x3):
        return {"f": np.where(abs(x3 - 0.5) > 0.05, np.nan, x1)}

    result = screen(problem_of(model, 0, 1), 320, sensitivity="sobol", workers=1)
    assert result.screening.sensitivity.empty
    assert any("too few" in n for n in result.notices) and any("too rare" in n for n in result.notices)


def test_designs_that_break_a_limit_still_count():
    problem = problem_of(linear, 0, 1).replace(constraints=[AtMost("x1", 0.5)])
    found = screen(problem, 1280, sensitivity="sobol", workers=1).screening.sensitivity
    assert found.query("output == 'f'")["total"].tolist() == pytest.approx([0.9, 0.1, 0], abs=0.02)


def test_bad_requests_are_refused():
    with pytest.raises(InputError, match="give 40 to"):
        screen(problem_of(linear, 0, 1), 10, sensitivity="sobol")
    with pytest.raises(InputError, match='Did you mean "fixed"'):
        screen(problem_of(linear, 0, 1), sensitivity="morris", outputs=["fixd"])
