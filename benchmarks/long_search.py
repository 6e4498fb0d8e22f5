"""Time for each design, and peak memory, of a stored run of a million evaluations against one of 100,000."""

import resource
import subprocess
import sys
import tempfile
import time

from moodesign import Minimize, Problem, Real, optimize


def plane(x, y, z):
    """Nearly every design is non-dominated, which is the worst case for the archive."""
    return {"f": x + 0.01 * z, "g": y + 0.01 * z, "h": 2 - x - y}


def measure(evaluations):
    design, goals = [Real(name, 0, 1) for name in "xyz"], [Minimize(name) for name in "fgh"]
    problem = Problem(name="plane", design=design, objectives=goals, model=plane, vectorized=True)
    optimize(problem, evaluations=30_000, workers=1)  # loads the kernels
    began = time.process_time()
    optimize(problem, evaluations=evaluations, workers=1)
    microseconds = (time.process_time() - began) / evaluations * 1e6
    with tempfile.TemporaryDirectory() as folder:
        designs = len(optimize(problem, evaluations=evaluations, workers=1, out=folder).front)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {evaluations:,} | {microseconds:.1f} | {megabytes:.0f} | {designs:,} |")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(int(sys.argv[1]))
    else:
        print("| Evaluations | Microseconds a design | Peak MB | Front |\n|---|---|---|---|", flush=True)
        for count in (100_000, 1_000_000):
            subprocess.run([sys.executable, __file__, str(count)], check=True)
