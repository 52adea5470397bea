"""Which nodes are joined."""

import numpy as np

from reclaimed_planner.model.arrays import Ints


def connected_groups(node_count: int, a: Ints, b: Ints) -> Ints:
    """A number for each node, shared by all that the edges from `a` to `b` join."""
    from scipy.sparse import coo_array  # slow to import, and the window starts without it
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(a)), (a, b)), shape=(node_count, node_count))
    return connected_components(links, directed=False)[1].astype(np.int64)
