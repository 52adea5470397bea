"""Invented EPANET input files, and EPANET's own answer for them."""

import numpy as np
from wntr.epanet.toolkit import ENepanet

from reclaimed_planner import evaluate_plan

PER_LPS = {
    "CFS": 0.0353, "GPM": 15.85, "MGD": 0.0228, "IMGD": 0.019, "AFD": 0.07,
    "LPS": 1, "LPM": 60, "MLD": 0.0864, "CMH": 3.6, "CMD": 86.4,
}  # fmt: skip
US_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")
SMALL = """\
[JUNCTIONS]
A 10 5
B 12 0
C 14 3
[RESERVOIRS]
R 60
[PIPES]
P1 R A 400 150 120
P2 A B 300 100 110
P3 B C 500 100 110
[OPTIONS]
Units LPS
[COORDINATES]
R 0 0
A 400 0
B 400 300
C 900 300
"""


def random_inp(seed):
    """Reservoirs, junctions and pipes, with every option that bears on them. Nodes and pipes share their ids."""
    rng, units, count = np.random.default_rng(seed), list(PER_LPS)[seed % 10], 14
    per_m, per_mm = (1 / 0.3048, 1 / 25.4) if units in US_UNITS else (1, 1)
    formula, least, most = [("H-W", 80, 150), ("D-W", 0.01, 2), ("C-M", 0.009, 0.015)][seed % 3]

    def demand():
        return (
            f"{rng.choice([0, 0, 1, 1, 1, 1, -0.5]) * rng.uniform(0.1, 5) * PER_LPS[units]} {rng.choice(['', 'day'])}"
        )

    def pipe(name, ends, status):
        size = f"{rng.uniform(50, 900) * per_m} {rng.choice([100, 150, 250]) * per_mm} {rng.uniform(least, most)}"
        return f"{name} {ends[0]} {ends[1]} {size} {rng.choice([0, 0, 0.5, 12])} {status}"

    statuses, drawn = ("Open", "CV", "Closed"), [n for n in range(count) if rng.random() < seed % 4 / 2]
    return "\n".join([
        "[JUNCTIONS]", *(f"{n} {rng.uniform(0, 30) * per_m} {demand()}" for n in range(2, count)),
        "[RESERVOIRS]", f"0 {80 * per_m}", f"1 {75 * per_m} tide",
        "[PIPES]", *(pipe(n, (rng.integers(n), n), "Open") for n in range(2, count)),
        *(pipe(f"L{n}", rng.choice(range(2, count), 2, replace=False), statuses[n % 3]) for n in range(7)),
        "[DEMANDS]", f"5 {demand()}", f"5 {demand()}",
        "[STATUS]", "L0 Closed",
        "[PATTERNS]", "day 0.6 1.7 1.1", "tide 1.02 1.05", "1 1.2 0.9",
        "[TIMES]", f"Pattern Start {seed % 2}:00", "Start ClockTime 6 AM",
        "[OPTIONS]", f"Units {units}", f"Headloss {formula}", f"Viscosity {rng.choice([0.7, 1, 1.4])}",
        f"Demand Multiplier {rng.uniform(0.5, 1.5)}", "Accuracy 0.00001",
        "[COORDINATES]", *(f"{n} {rng.uniform(0, 99)} {rng.uniform(0, 99)}" for n in drawn),
        "[END]", "",
    ])  # fmt: skip


def epanet_pressures_m(path):
    """At each junction at time 0, from the file as it is."""
    epanet = ENepanet(version=2.2)
    epanet.ENopen(str(path), str(path.with_suffix(".rpt")), "")
    epanet.ENopenH()
    epanet.ENinitH(0)
    epanet.ENrunH()
    unit_m = 0.3048 if epanet.ENgetflowunits() < len(US_UNITS) else 1
    junctions = [node for node in range(1, epanet.ENgetcount(0) + 1) if epanet.ENgetnodetype(node) == 0]
    found = {
        epanet.ENgetnodeid(n): (epanet.ENgetnodevalue(n, 10) - epanet.ENgetnodevalue(n, 0)) * unit_m for n in junctions
    }
    epanet.ENcloseH()
    epanet.ENclose()
    return found


def our_pressures_m(project, nodes):
    score = evaluate_plan(project)
    assert score.epanet.agrees
    return {node: score.pressures_m[score.network.node_index[node], -1] for node in nodes}
