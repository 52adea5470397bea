"""Ogawa's location model, with the repairs in docs/studies/siting.md."""

from dataclasses import dataclass

import numpy as np

from reclaimed_planner.model.arrays import Bools, Floats, Ints
from reclaimed_planner.planning.highs import Programme
from reclaimed_planner.studies.siting.inputs import FIXED
from reclaimed_planner.studies.siting.region import Region

_TRACE = 1e-7


@dataclass(frozen=True, eq=False)
class Layout:
    built: Bools
    """By grade and district."""
    flow: Floats
    """By leg, origin and destination."""
    discharge: Floats
    plant_costs: Floats
    treatment_cost: float
    transport_costs: Floats
    """In the shape of `flow`."""
    discharge_costs: Floats

    @property
    def cost(self) -> float:
        parts = self.plant_costs, self.transport_costs, self.discharge_costs
        return float(sum(part.sum() for part in parts)) + self.treatment_cost


class Flows:
    """The transportation problem through some plants. A district's two uses have their own advanced flows."""

    def __init__(self, region: Region, sites: Bools, *, elastic: bool = False) -> None:
        """An elastic one costs only the volumes that it fails to collect or deliver, which are `missed`."""
        self.region, self.sites, self.programme = region, sites, Programme()
        # HiGHS's tolerances are absolute, so volumes are brought to one size whatever their unit.
        self.unit = float(region.sewage.max()) / 100
        self.wanted = np.vstack([region.sewage, region.demand]) / self.unit
        self.secondary, self.advanced = np.flatnonzero(sites[0]), np.flatnonzero(sites[1])
        j, k, transport = self.secondary, self.advanced, region.transport
        weight = 0.0 if elastic else self.unit

        def columns(cost: Floats) -> Ints:
            is_open = np.isfinite(cost)
            return self.programme.add_columns(np.where(is_open, cost, 0) * weight, 0, np.where(is_open, np.inf, 0))

        # Each has one row for each plant.
        self.collected = columns(transport[0].T[j] + region.treatment[0])
        self.transferred = columns(transport[1][np.ix_(j, k)] + region.treatment[1])
        self.reused = columns(transport[2][j])
        self.to_use_1, self.to_use_2 = columns(transport[3][k]), columns(transport[3][k])
        self.discharged = columns(region.discharge[j])
        self.missed = self.programme.add_columns(np.ones_like(self.wanted), 0, np.inf if elastic else 0)
        self._balance()

    def _balance(self) -> None:
        add, district = self.programme.add_rows, np.arange(len(self.region.sewage))
        served = [self.collected], [self.to_use_1], [self.to_use_2, self.reused]
        for wanted, missed, flows in zip(self.wanted, self.missed, served, strict=True):
            add(wanted, wanted, *((district, each, 1) for each in [*flows, missed]))
        j, k = np.arange(len(self.secondary))[:, None], np.arange(len(self.advanced))[:, None]
        leaving = self.transferred, self.reused, self.discharged[:, None]
        add(np.zeros(len(j)), 0, (j, self.collected, 1), *((j, each, -1) for each in leaving))
        add(np.zeros(len(k)), 0, (k.T, self.transferred, 1), (k, self.to_use_1, -1), (k, self.to_use_2, -1))

    def layout(self, values: Floats, kept: Bools) -> Layout:
        """Plants that treat nothing are left out, unless they are to be `kept`."""
        region, j, k = self.region, self.secondary, self.advanced
        volume = np.where(values > _TRACE, values, 0.0) * self.unit
        flow, discharge = np.zeros_like(region.transport), np.zeros(len(region.sewage))
        flow[0][:, j], flow[1][np.ix_(j, k)] = volume[self.collected].T, volume[self.transferred]
        flow[2][j], flow[3][k] = volume[self.reused], volume[self.to_use_1] + volume[self.to_use_2]
        discharge[j], treated = volume[self.discharged], flow[:2].sum(axis=1)
        built = kept | (treated > 0)
        return Layout(
            built,
            flow,
            discharge,
            np.where(built, region.plant_cost, 0.0),
            float(region.treatment @ treated.sum(axis=1)),
            np.where(flow > 0, region.transport, 0.0) * flow,
            np.where(discharge > 0, region.discharge, 0.0) * discharge,
        )


def layout_through(region: Region, sites: Bools, kept: Bools) -> Layout | None:
    """The cheapest flows through those plants, if there are any."""
    flows = Flows(region, sites)
    outcome = flows.programme.solve()
    return flows.layout(outcome.values, kept) if outcome.solved else None


class Choice:
    """The flows, with a binary for each site."""

    def __init__(self, region: Region, sites: Bools) -> None:
        self.flows = flows = Flows(region, sites)
        self.programme = flows.programme
        self.built = self.programme.add_columns(region.plant_cost[sites], region.rule[sites] == FIXED, 1, whole=True)
        secondary, advanced = np.split(self.built[:, None], [len(flows.secondary)])
        sewage, use_1, use_2 = flows.wanted
        links = [
            np.broadcast_arrays(*each)
            for each in (
                (flows.collected, secondary, sewage),
                (flows.to_use_1, advanced, use_1),
                (flows.to_use_2, advanced, use_2),
                # Implied in any whole solution, but it tightens the relaxation.
                (flows.reused, secondary, use_2),
            )
        ]
        flow, plant, most = (np.concatenate([each.ravel() for each in part]) for part in zip(*links, strict=True))
        row = np.arange(len(flow))
        self.programme.add_rows(-np.inf, np.zeros(len(row)), (row, flow, 1), (row, plant, -most))

    def shares(self, values: Floats) -> Floats:
        """How far each plant is built, by grade and district."""
        shares = np.zeros(self.flows.sites.shape)
        shares[self.flows.sites] = values[self.built]
        return shares
