"""The inner loops of planning, on arrays, compiled by Numba."""
