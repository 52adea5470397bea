"""Sentences on all that an import changed or left out."""

from collections.abc import Iterator, Sequence

import numpy as np

from reclaimed_planner.files.inp.links import PIPE_KINDS, Converted
from reclaimed_planner.files.inp.sections import KNOWN, InpFile, starts_with
from reclaimed_planner.hydraulics.snapshot import Snapshot
from reclaimed_planner.model.plan import BOOSTER, VALVE
from reclaimed_planner.model.units import Units
from reclaimed_planner.model.words import counted, listed
from reclaimed_planner.scoring.score import Score

_SAME_M = 0.05
_NOT_KEPT = {
    "water quality": ("QUALITY", "SOURCES", "REACTIONS", "MIXING"),
    "energy prices and efficiencies": ("ENERGY",),
    "tags": ("TAGS",),
    "map labels": ("LABELS",),
}


def describe_import(file: InpFile, model: Snapshot, converted: Converted) -> Iterator[str]:
    yield "Demands are those at time 0, and count as peak flows: each customer's peak factor is 1."
    for noun, ids, fate in (*_nodes(file, model), *_links(model, converted), *_operation(file)):
        if ids:
            yield f"{counted(len(ids), noun)} ({listed(ids)}): {fate}."
    if controls := file.rows("CONTROLS"):
        yield f"{counted(len(controls), 'control')}: not kept. Links are as the controls set them at time 0."
    if rules := [row.words[1] for row in file.rows("RULES") if starts_with(row, "RULE")]:
        yield f"{counted(len(rules), 'rule')} ({listed(rules)}): not kept. EPANET applies none at time 0."
    yield from _options(file, model)
    lost = [what for what, sections in _NOT_KEPT.items() if file.rows(*sections)]
    if "water quality" not in lost and file.option("OPTIONS", "QUAL") not in ("", "NONE"):
        lost.append("water quality")
    if file.option("TIMES", "DURA").strip("0:."):
        lost.append("all times after 0")
    if file.option("BACKDROP", "FILE"):
        lost.append("the backdrop picture")
    lost += [f"[{name}] from line {rows[0].line}" for name, rows in file.sections.items() if name not in KNOWN]
    if lost:
        yield f"Also not kept: {'; '.join(lost)}."


def describe_agreement(model: Snapshot, score: Score) -> Iterator[str]:
    """Our solution of the project beside EPANET's of the file."""
    junctions = np.array([name for name, node in model.nodes.items() if node.kind == "junction"], dtype=object)
    ours = score.solution.head_m[[score.network.node_index[name] for name in junctions], 0]
    gap = abs(ours - [model.nodes[name].head_m for name in junctions])
    if dry := junctions[np.isnan(ours)].tolist():
        yield f"{counted(len(dry), 'junction')} ({listed(dry)}): no open link leads there from a source."
    if not model.is_balanced:
        yield "EPANET could not balance this file at time 0, so do not rely on what was taken from its solution."
    if len(dry) < len(junctions):
        worst = Units(score.project.settings).text("head", float(np.nanmax(gap)), decimals=3)
        if np.nanmax(gap) <= _SAME_M:
            yield f"Heads agree with EPANET's for the file at time 0: the largest difference is {worst}."
        else:
            yield f"Heads DIFFER from EPANET's at time 0, by up to {worst} at {junctions[np.nanargmax(gap)]}."


_Fate = tuple[str, Sequence[str], str]


def _nodes(file: InpFile, model: Snapshot) -> Iterator[_Fate]:
    def named(kind: str, sign: int | None = None) -> list[str]:
        return [n for n, node in model.nodes.items() if node.kind == kind and sign in (None, np.sign(node.demand_m3s))]

    yield "junction", named("junction", 0), "no demand, so each is an excluded customer, which keeps its level"
    yield "negative demand", named("junction", -1), "a plant beside the junction holds its head at time 0"
    yield "reservoir", named("reservoir"), "each is a plant that holds its head, with a greatest pump head of 0"
    yield "tank", named("tank"), "each is a plant that holds its water level at time 0; storage is not kept"
    filling = [name for kind in ("reservoir", "tank") for name in named(kind) if model.nodes[name].demand_m3s > 1e-5]
    yield "source", filling, "filling at time 0, which the score reports as flow back into a plant"
    yield "emitter", file.ids("EMITTERS"), "not kept; the outflow at time 0 is part of the demand"


def _links(model: Snapshot, converted: Converted) -> Iterator[_Fate]:
    kind_of = {each.id: each.kind for each in converted.regulators}
    open_links = {name: link for name, link in model.links.items() if link.is_open}
    boosters, valves = ([name for name, its in kind_of.items() if its == kind] for kind in (BOOSTER, VALVE))
    yield "pump", boosters, "each is a booster fixed at its head at time 0; curve and power are not kept"
    yield "pressure-reducing valve", valves, "an existing valve on a short pipe"
    for kind in dict.fromkeys(link.kind for link in model.links.values()):
        closed = [name for name, link in model.links.items() if link.kind == kind and not link.is_open]
        yield f"closed {kind}", closed, "left out of the network, but kept among the roads"
        plain = [name for name, link in open_links.items() if link.kind == kind and name not in kind_of]
        if kind not in PIPE_KINDS:
            yield kind, plain, "a pipe that loses the same head at time 0; its setting is not kept"
        elif kind != "pipe":
            yield kind, plain, "open at time 0, so a plain pipe that would let water flow back"
    minor = [name for name, link in open_links.items() if link.kind in PIPE_KINDS and link.minor_loss]
    yield "minor-loss coefficient", minor, "not kept; the loss at time 0 is counted as friction"
    yield "pipe", converted.roughened, "roughness changed to give the same loss at time 0"
    yield "pipe", converted.lengthened, "length changed to give the same loss at time 0"


def _operation(file: InpFile) -> Iterator[_Fate]:
    yield "pattern", file.ids("PATTERNS"), "only the multiplier at time 0 is used"
    yield "curve", file.ids("CURVES"), "not kept"


def _options(file: InpFile, model: Snapshot) -> Iterator[str]:
    if not file.option("OPTIONS", "UNIT"):
        yield "The file names no flow unit, so it was read in GPM and feet, as EPANET does."
    if model.formula == "C-M":
        yield "Chezy-Manning roughness became the Hazen-Williams C that gives the same loss at time 0."
    if model.formula == "D-W" and abs(model.viscosity - 1) > 1e-6:
        yield f"The relative viscosity of {model.viscosity:.4g} is not kept; its effect at time 0 is in the pipes."
    if model.specific_gravity != 1:
        yield f"The specific gravity of {model.specific_gravity:g} is not kept: pressures here are head less level."
    if file.option("OPTIONS", "DEMA", "MODE") == "PDA":
        yield "Pressure-driven demand is not kept: each demand is what was delivered at time 0."
