"""Asks a tree of known designs whether any of them is as good as a point, for the exact search."""

import numpy as np

from moodesign.kernels import Bools, Floats, kernel


@kernel
def matched(points: Floats, ideals: Floats) -> Bools:
    """Whether some leaf is at or below each point in every column.

    `ideals` is a full binary tree: row 1 is the root, and row k the least values of rows 2k and 2k + 1.
    """
    found = np.zeros(len(points), np.bool_)
    for i in range(len(points)):
        node = 1
        while node > 0:
            inside = True
            for k in range(ideals.shape[1]):
                inside &= ideals[node, k] <= points[i, k]
            if not inside:
                while node & 1:  # climb out of the subtrees that are used up
                    node >>= 1
                node += node > 0
            elif 2 * node < len(ideals):
                node *= 2
            else:
                found[i] = True
                break
    return found
