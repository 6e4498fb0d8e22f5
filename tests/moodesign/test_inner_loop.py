from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize as scipy_optimize

from moodesign import (
    AtLeast,
    AtMost,
    Choice,
    Integer,
    Maximize,
    Minimize,
    Problem,
    Real,
    kernel,
    optimize,
    rate,
)
from moodesign.authoring import InnerLoop


def operated(model, operating, objectives=None, constraints=(), **more):
    problem = Problem(
        name="operated",
        design=[Integer("unused", 0, 0)],
        operating=operating,
        objectives=objectives or [Minimize("f")],
        constraints=constraints,
        model=lambda unused, **x: model(**x),
        **more,
    )
    return rate(problem, inner_loop=True)


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(1, 8), st.sampled_from([1e-4, 1.0, 1e7]))
def test_matches_slsqp_on_convex_problems_of_any_scale(seed, n, scale):
    rng = np.random.default_rng(seed)
    target, weights, inside = rng.uniform(-1, 2, n), rng.uniform(0.2, 5, n), rng.random(n)
    centres = rng.random((3, n))
    radii = ((centres - inside) ** 2).sum(axis=1) + 0.05

    def f(x):
        return weights @ (x - target) ** 2 + np.exp(x.sum() / n)

    def g(x):
        return ((centres - x) ** 2).sum(axis=1) / radii

    def model(**named):
        x = np.array(list(named.values()))
        return {"f": scale * f(x), **{f"g{k}": value for k, value in enumerate(g(x))}}

    ours = operated(
        model, [Real(f"x{j}", 0, 1) for j in range(n)], None, [AtMost(f"g{k}", 1) for k in range(3)]
    )
    limits = {"type": "ineq", "fun": lambda x: 1 - g(x)}
    peer = scipy_optimize.minimize(
        f, inside, method="SLSQP", bounds=[(0, 1)] * n, constraints=limits, tol=1e-12
    )
    assert ours.feasible
    assert ours.outputs["f"] / scale == pytest.approx(peer.fun, rel=1e-6)


def test_hock_schittkowski_71_with_its_equality_as_the_binding_side():
    def model(a, b, c, d):
        return {
            "f": a * d * (a + b + c) + c,
            "product": a * b * c * d,
            "sphere": a * a + b * b + c * c + d * d,
        }

    start = [Real(name, 1, 5, default=x) for name, x in zip("abcd", (1, 5, 5, 1), strict=True)]
    design = operated(model, start, None, [AtLeast("product", 25), AtMost("sphere", 40)])
    assert design.feasible
    assert design.outputs["f"] == pytest.approx(17.0140173, rel=1e-7)


def test_other_objectives_are_held_at_their_start_values():
    def model(x, y):
        return {"gain": x + y, "wear": x, "constant": 3.0}

    goals = [Maximize("gain"), Minimize("wear"), Minimize("constant")]
    design = operated(model, [Real("x", 0, 1), Real("y", 0, 1)], goals)
    assert (design.variables["x"], design.variables["y"]) == pytest.approx((0.5, 1.0), abs=1e-7)
    assert design.variables["x"] <= 0.5


def test_a_limit_is_met_even_if_another_objective_must_give():
    goals = [Minimize("f"), Minimize("x")]
    design = operated(lambda x: {"f": x * x}, [Real("x", 0, 1)], goals, [AtLeast("x", 0.8)])
    assert design.feasible and design.variables["x"] == pytest.approx(0.8)


def test_an_impossible_limit_leaves_the_design_infeasible():
    design = operated(lambda x: {"f": x}, [Real("x", 0, 1)], None, [AtLeast("x", 2)])
    assert design.reason == "breaks x >= 2"


def test_a_default_at_which_the_model_fails_is_left_for_another_start():
    design = operated(lambda x: {"f": (x - 0.9) ** 2 + 0 * np.sqrt(x - 0.6)}, [Real("x", 0, 1)])
    assert design.variables["x"] == pytest.approx(0.9, abs=1e-5)


class Tuned(NamedTuple):
    f: float
    g: float


def fragile(size, x):
    if size == 2 and x > 0.7:
        raise ValueError("stalls")
    return Tuned(size + (x - 0.3 * size) ** 2 - x / 2, -size)


@pytest.mark.parametrize("sizes", [(1, 3), (1, 2, 3)], ids=["sound", "raising"])
def test_a_compiled_model_is_operated_as_a_plain_one(sizes):
    declared = {"design": [Choice("size", sizes)], "operating": [Real("x", 0, 1)]}
    declared["objectives"] = [Minimize("f"), Minimize("g")]
    plain, compiled = (optimize(Problem(name="t", model=m, **declared)) for m in (fragile, kernel(fragile)))
    assert compiled.front.equals(plain.front) and len(plain.front) == len(sizes)
    assert plain.front["x"].iloc[0] == pytest.approx(0.55)


def test_a_limit_on_a_maximum_applies_to_its_parts():
    def model(x, y):
        return {"f": -x - 2 * y, "worst": max(x, y), "left": x, "right": y}

    rule = InnerLoop(parts={"worst": ("left", "right")})
    design = operated(
        model, [Real("x", 0, 1), Real("y", 0, 1)], None, [AtMost("worst", 0.7)], inner_loop=rule
    )
    assert design.outputs["f"] == pytest.approx(-2.1)


def test_a_study_can_switch_it_off_fix_a_variable_or_list_its_values():
    problem = Problem(
        name="tuned",
        design=[Integer("size", 1, 5)],
        operating=[Real("x", 0, 1)],
        objectives=[Minimize("f"), Maximize("size")],
        model=lambda size, x: {"f": size + (x - size / 10) ** 2, "zone": "low" if x < 0.25 else "high"},
    )
    front = optimize(problem).front
    assert front["x"].tolist() == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5], abs=1e-4)
    assert front["zone"].tolist() == ["low", "low", "high", "high", "high"]
    assert set(optimize(problem, inner_loop=False).front["x"]) == {0.5}
    assert set(optimize(problem, operating={"x": 0.2}).front["x"]) == {0.2}
    assert optimize(problem, operating={"x": [0.1, 0.45]}).front["x"].tolist() == [0.1, 0.1, 0.45, 0.45, 0.45]
