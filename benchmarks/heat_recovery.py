"""The network search on six public problems, beside the best published costs, and on a made-up large one.

    python benchmarks/heat_recovery.py                            # 10 s each, one seed
    python benchmarks/heat_recovery.py --seconds 60 --seeds 3     # the full check
    python benchmarks/heat_recovery.py --only luo-20 made-up-60

Our networks may split streams, mix branches at unequal temperatures and place a heater or cooler inside a
stream. Many published models allow less, so a ratio below 1 is no record. Moves are per second of CPU time.
"""

import argparse
import resource
import sys
import time
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

import moodesign

PROBLEMS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
LARGE = "made-up-60"
SHARES = (0.03, 0.1, 0.3)  # of the run, at which the cost so far is shown


def made_up(count, seed=0):
    """Half hot and half cold streams, priced as in the 20-stream problem."""
    random = np.random.default_rng(seed)
    streams = []
    for i in range(count):
        low = int(random.integers(45, 200))
        ends = [low, low + int(random.integers(20, 110))]
        flow, film = int(random.integers(5, 60)), float(random.choice([0.3, 0.6, 1.0, 2.0]))
        streams.append([*(ends if i % 2 else ends[::-1]), flow, film])
    return PROBLEMS["luo-20"] | {"streams": streams, "best": None}


def case_of(problem):
    streams = pd.DataFrame(problem["streams"], columns=["supply_C", "target_C", "cp_kW_K", "h_kW_m2K"])
    streams.insert(0, "name", [f"S{i + 1}" for i in range(len(streams))])
    utilities = pd.DataFrame(
        [["heating", "hot", *problem["heating"]], ["cooling", "cold", *problem["cooling"]]],
        columns=["name", "kind", "supply_C", "target_C", "h_kW_m2K", "price_per_kW_year"],
    )
    return {
        "streams": streams,
        "utilities": utilities,
        "exchanger_cost": problem["exchanger_cost"],
        "min_approach_K": 1.0,
    }


def search(problem, seed, options):
    """(the cheapest cost at each share of the evaluations and at the end, moves a CPU second, evaluations)"""
    budget = {"evaluations": options.evaluations} if options.evaluations else {"seconds": options.seconds}
    began = time.process_time()
    result = moodesign.optimize(
        "heat-recovery", case=case_of(problem), seed=seed, workers=options.workers, progress=False, **budget
    )
    speed = result.facts["moves"] / (time.process_time() - began)
    history = result.history()
    cheapest = history["annual_cost"].where(history["feasible"]).cummin().ffill()
    costs = [cheapest.iloc[int(share * len(history))] for share in SHARES]
    return [*costs, result.front["annual_cost"].min()], speed, len(history)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=10.0, help="of each search")
    parser.add_argument("--evaluations", type=int, help="in place of --seconds")
    parser.add_argument("--seeds", type=int, default=1, help="run the seeds from 1 to this")
    parser.add_argument("--only", nargs="+", choices=[*PROBLEMS, LARGE], metavar="NAME")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    moodesign.optimize("heat-recovery", evaluations=16, workers=1, progress=False)  # compiles

    early = " | ".join(f"at {share:.0%}" for share in SHARES)
    print(f"| Problem | Seed | Cost | Published | Ratio {early} | at end | Allowed | Evaluations | Moves/s |")
    print("|---" * (8 + len(SHARES)) + "|", flush=True)
    missed = False
    for name, problem in (PROBLEMS | {LARGE: made_up(60)}).items():
        for seed in range(1, 1 + (1 if name == LARGE else options.seeds)):
            if options.only and name not in options.only:
                break
            costs, speed, evaluations = search(problem, seed, options)
            best, published, verdict = problem["best"] or costs[-1], "none: ratios to our own", ""
            if problem["best"]:
                over = not costs[-1] <= best * (1 + problem["allowed"])
                published, verdict = f"{best:,}", f"{1 + problem['allowed']:g}{' MISSED' * over}"
                missed |= over
            cells = [name, seed, f"{costs[-1]:,.0f}", published, *(f"{cost / best:.4f}" for cost in costs)]
            print("|", " | ".join(map(str, [*cells, verdict, evaluations, f"{speed:,.0f}"])), "|", flush=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"\nPeak memory of the whole benchmark: {peak:.0f} MB.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
