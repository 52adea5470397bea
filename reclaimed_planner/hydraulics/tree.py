"""The fast solver. In a tree the flows follow from the demands, so all years are solved at once."""

import numpy as np

from reclaimed_planner.hydraulics.headloss import loss_per_m
from reclaimed_planner.hydraulics.network import Network
from reclaimed_planner.hydraulics.solution import Solution, least_route_pressures, shortfalls
from reclaimed_planner.model.arrays import Bools, Floats


def solve_tree(network: Network) -> Solution:
    forest, customers, plants = network.forest, network.customers, slice(network.plant_count)
    fed = forest.fed
    feed = forest.feed[fed]
    supplied = _supplied(network)
    served = customers.active & supplied[network.customer_nodes]
    through = forest.sum_below(network.at_nodes(customers.peak_m3s * served))

    flow = np.zeros((len(network.start), network.years))
    flow[feed] = through[fed] * np.where(network.end[feed] == fed, 1, -1)[:, None]
    in_use = np.zeros(flow.shape, dtype=bool)
    in_use[feed] = forest.sum_below(network.at_nodes(served))[fed] > 0
    loss = np.zeros(through.shape)
    loss[fed] = network.length_m[feed, None] * loss_per_m(
        network.settings.hydraulics.formula, through[fed], network.bore_m[feed, None], network.roughness[feed, None]
    )

    plant_of = np.append(np.arange(network.plant_count), network.plant_count)[forest.plant]
    plant_level = np.append(network.plant_level_m, np.nan)[plant_of, None]
    unpumped = np.where(supplied, plant_level - forest.sum_above(loss), np.nan)
    route_pressure = least_route_pressures(network, unpumped, in_use, served)
    needed = _most_by_plant(network, shortfalls(network, unpumped, route_pressure, served))
    pump = np.minimum(needed, network.plants.max_head_m[:, None])
    pump = np.where(np.isnan(network.pinned_head_m), pump, network.pinned_head_m)
    lift = np.where(supplied, np.vstack([pump, np.zeros(network.years)])[plant_of], np.nan)
    return Solution(
        source=np.where(supplied, forest.plant[:, None], -1),
        head_m=unpumped + lift,
        static_head_m=plant_level + lift,
        flow_m3s=flow,
        in_use=in_use,
        route_pressure_m=route_pressure + lift[network.start],
        pump_head_m=pump,
        needed_head_m=needed,
        supply_m3d=(forest.plant[network.customer_nodes] == np.arange(len(pump))[:, None])
        @ (customers.mean_m3d * served),
        peak_supply_m3s=through[plants],
    )


def _supplied(network: Network) -> Bools:
    """By node and year, whether every pipe from the plant has been built."""
    forest = network.forest
    fed = forest.fed
    stages = np.union1d(0, network.built)  # nothing changes in the years between
    missing = np.zeros((len(forest.parent), len(stages)))
    missing[fed] = network.built[forest.feed[fed], None] > stages
    supplied = (forest.sum_above(missing) == 0) & (forest.plant >= 0)[:, None]
    return np.asarray(supplied.take(np.searchsorted(stages, np.arange(network.years), side="right") - 1, axis=1))


def _most_by_plant(network: Network, values: Floats) -> Floats:
    """The greatest value in each plant's tree, or 0."""
    forest = network.forest
    if not network.plant_count:
        return np.zeros((0, network.years))
    roots = np.flatnonzero(forest.order < network.plant_count)
    return np.maximum(np.maximum.reduceat(values[forest.order], roots, axis=0), 0.0)
