"""Inputs for the tests and benchmarks of the treatment study."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np

from reclaimed_planner.model.study import Study
from reclaimed_planner.studies.kind import inputs_of


def example_study():
    text = (Path(__file__).parents[2] / "resources/studies/treatment.toml").read_text(encoding="utf-8")
    return Study.of("Train", "treatment", tomllib.loads(text))


def example(musty_target=10.0, **settings):
    inputs = inputs_of(example_study())
    *others, musty = inputs.substances
    return replace(inputs, substances=(*others, replace(musty, target=musty_target)), **settings)


def synthetic_year():
    """Temperature, flow and the three raw concentrations."""
    t = np.arange(1, 74)
    r = -np.cos(2 * np.pi * (t - 7) / 73)
    s = (r - r.min()) / (r.max() - r.min())

    def g(peak, width):
        return np.exp(-((np.minimum(abs(t - peak), 73 - abs(t - peak)) / width) ** 2))

    return 4.3 + 26.1 * s, 72000 + 28000 * s**2.21, 0.07 + 2.24 * g(14, 8), 30 + 108 * g(30, 12), 152 * g(31, 5)
