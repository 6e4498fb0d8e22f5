"""Joins lists of options into the best whole designs, dropping at each stage what can no longer win.

Each criterion of a whole design is a sum, a maximum or a minimum of its parts' values. All three are
monotone, so a partial design that another matches or beats in every criterion is never needed.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from moodesign.kernels import Bools, Floats, Ints

PAIRS_AT_ONCE = 500_000


class Criterion(NamedTuple):
    """Less is better. `in_parallel` joins two exchangers that share the oil, `in_series` all else."""

    in_parallel: np.ufunc
    in_series: np.ufunc
    ceiling: float = np.inf
    objective: bool = False


class Options(NamedTuple):
    """A row for each: the values of its variables, with 0 for those of other parts, and its criteria."""

    genes: Floats
    scores: Floats

    def take(self, rows: Ints | Bools) -> "Options":
        return Options(self.genes[rows], self.scores[rows])


def unite(lists: Sequence[Options]) -> Options:
    return Options(np.vstack([x.genes for x in lists]), np.vstack([x.scores for x in lists]))


def unbeaten(scores: Floats) -> Ints:
    """The rows that no other matches or beats everywhere; of equal rows, one."""
    import moocore

    if len(scores) < 2:
        return np.arange(len(scores))
    varying = scores[:, np.ptp(scores, axis=0) > 0.0]
    if varying.shape[1] < 2:
        return np.array([np.argmin(varying.sum(axis=1))])
    return np.flatnonzero(moocore.is_nondominated(varying, keep_weakly=False))


def best_designs(
    stages: Sequence[Sequence[Options]], criteria: Sequence[Criterion], rivals: Floats
) -> Options:
    """The whole designs within the ceilings that are unbeaten in the objectives, which must come first.

    A stage is one exchanger, or two in parallel. `rivals` holds the objectives of designs found before;
    what they beat may be left out.
    """
    ceilings = np.array([criterion.ceiling for criterion in criteria])
    in_parallel, in_series = [c.in_parallel for c in criteria], [c.in_series for c in criteria]
    objectives = sum(criterion.objective for criterion in criteria)
    rivals = rivals[np.argsort(rivals[:, 0])]

    def promising(scores: Floats, still_to_come: Sequence[Options]) -> Bools:
        for stage in still_to_come:
            scores = _combine(scores, stage.scores.min(axis=0, keepdims=True), in_series)
        keep: Bools = (scores <= ceilings).all(axis=1)
        if objectives == 2 and len(rivals):
            nearest = np.searchsorted(rivals[:, 0], scores[:, 0], side="right") - 1
            keep &= (nearest < 0) | (scores[:, 1] < rivals[nearest, 1])
        return keep

    joined = []
    for stage in stages:
        first, *beside = (options.take(unbeaten(options.scores)) for options in stage)
        joined.append(_join(first, beside[0], in_parallel, None, len(criteria)) if beside else first)
    for k, options in enumerate(joined):
        if not all(len(x.scores) for x in joined):
            return options.take(np.arange(0))
        joined[k] = options.take(promising(options.scores, joined[:k] + joined[k + 1 :]))

    whole = joined[0]
    for k in range(1, len(joined)):
        later = joined[k + 1 :]
        if not all(len(x.scores) for x in (whole, *joined[k:])):
            return whole.take(np.arange(0))
        keep = functools.partial(promising, still_to_come=later)
        whole = _join(whole, joined[k], in_series, keep, len(criteria) if later else objectives)
    return whole


def _combine(left: Floats, right: Floats, rules: Sequence[np.ufunc]) -> Floats:
    """The criteria of every pair, with the right index running fastest."""
    return np.array([rule.outer(left[:, k], right[:, k]).ravel() for k, rule in enumerate(rules)]).T


def _join(
    left: Options,
    right: Options,
    rules: Sequence[np.ufunc],
    keep: Callable[[Floats], Bools] | None,
    compared: int,
) -> Options:
    found = left.take(np.arange(0))
    width = len(right.scores)
    height = max(1, PAIRS_AT_ONCE // max(1, width))
    for start in range(0, len(left.scores), height):
        scores = _combine(left.scores[start : start + height], right.scores, rules)
        pairs = np.flatnonzero(keep(scores)) if keep else np.arange(len(scores))
        pairs = pairs[unbeaten(scores[pairs, :compared])]
        genes = left.genes[start + pairs // width] + right.genes[pairs % width]
        found = unite([found, Options(genes, scores[pairs])])
        found = found.take(unbeaten(found.scores[:, :compared]))
    return found
