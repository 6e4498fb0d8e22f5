"""The inner loop against SciPy's SLSQP, on the same cheap compiled model, in CPU time per solve.

Fans share a duty under three nonlinear limits. Each of 100 designs is another instance of that problem.
"""

import collections
import time

import numpy as np
from scipy.optimize import minimize

from moodesign import AtLeast, AtMost, Minimize, Problem, Real, kernel

INSTANCES = 100
Dispatch = collections.namedtuple("Dispatch", "power duty noise imbalance")


@kernel
def dispatch(load, speeds):
    power, duty, noise, imbalance = 0.0, 0.0, 0.0, 0.0
    for k in range(len(speeds)):
        speed, wear = speeds[k], 1.0 + 0.8 * k / len(speeds)
        power += wear * speed**3
        duty += speed / (0.5 + speed)
        noise += speed**5
        imbalance += (speed - speeds[0]) ** 2
    n = len(speeds)
    return Dispatch(power / n, duty / n / load, noise / n, imbalance / n)


@kernel
def three(load, s0, s1, s2):
    return dispatch(load, (s0, s1, s2))


@kernel
def ten(load, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9):
    return dispatch(load, (s0, s1, s2, s3, s4, s5, s6, s7, s8, s9))


def with_scipy(model, n, load):
    def margins(speeds):
        outputs = model(load, *speeds)
        return np.array([outputs.duty - 1.0, 1.0 - outputs.noise / 0.5, 1.0 - outputs.imbalance / 0.004])

    return minimize(
        lambda speeds: model(load, *speeds).power,
        np.full(n, 0.6),
        method="SLSQP",
        bounds=[(0.2, 1.0)] * n,
        constraints={"type": "ineq", "fun": margins},
        tol=1e-9,
    ).fun


def main():
    print("| Variables | Ours, microseconds a solve | SLSQP over ours | Largest difference of the optima |")
    print("|---|---|---|---|")
    loads = np.linspace(0.45, 0.62, INSTANCES)
    for model, n in ((three, 3), (ten, 10)):
        ours = Problem(
            name="fans",
            design=[Real("load", 0.45, 0.62)],
            operating=[Real(f"s{k}", 0.2, 1.0) for k in range(n)],
            objectives=[Minimize("power")],
            constraints=[AtLeast("duty", 1.0), AtMost("noise", 0.5), AtMost("imbalance", 0.004)],
            model=model,
        ).to_pymoo()
        ours.evaluate(loads[:, None])  # loads the kernels
        times = []
        for _ in range(5):
            began = time.process_time()
            F, G = ours.evaluate(loads[:, None])
            middle = time.process_time()
            peer = [with_scipy(model, n, load) for load in loads]
            times.append((middle - began, time.process_time() - middle))
        assert (G <= 0).all()
        fast, slow = np.median(times, axis=0)
        print(
            f"| {n} | {fast / INSTANCES * 1e6:.0f} | {slow / fast:.0f}x | {abs(F[:, 0] - peer).max():.1e} |"
        )


if __name__ == "__main__":
    main()
