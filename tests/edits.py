"""Random edits, for property tests."""

import reclaimed_planner as rp
from reclaimed_planner.model.pipe_edits import mark_existing


def random_edit(project, rng):
    """A function from project to project. It may refuse with an `InputError`, as it would for a planner."""

    def any_of(things):
        things = list(things)
        return things[rng.integers(len(things))] if things else "none"

    def xy():
        return tuple(rng.uniform(0, 1000, 2).tolist())

    plan = any_of(project.plans) if project.plans else rp.Plan("none")
    name, pipe, site, area = plan.name, any_of(plan.pipe_index), any_of(project.sites), any_of(project.area_ids)
    plant, road = any_of(each.id for each in project.plants), int(rng.integers(len(project.roads)))
    here, there, year, label = xy(), xy(), int(rng.integers(2027, 2047)), f"J{rng.integers(1, 40)}"
    node, chance = any_of(plan.node_xy), bool(rng.random() < 0.5)
    fitting, kind = any_of(each.id for each in plan.regulators), any_of(["valve", "booster"])
    return any_of(
        [
            lambda p: rp.place_regulator(p, name, kind, pipe, here),
            lambda p: rp.place_regulator(p, name, kind, pipe, year=year, setting_m=25.0 if chance else None),
            lambda p: rp.change_regulator(p, name, fitting, year=year, existing=chance),
            lambda p: rp.change_regulator(p, name, fitting, setting_m=12.5 if chance else None),
            lambda p: rp.delete_regulators(p, name, fitting),
            lambda p: mark_existing(p, name, pipe, chance),
            lambda p: rp.step_diameter(p, name, pipe, 1 if chance else -1),
            lambda p: rp.set_year(p, name, pipe, year),
            lambda p: rp.lock_pipes(p, name, pipe, chance),
            lambda p: rp.delete_pipes(p, name, pipe),
            lambda p: rp.pin_head(p, name, plant, year, 40.0 if chance else None),
            lambda p: rp.draw_pipe(p, name, [node, here], straight=chance),
            lambda p: rp.draw_pipe(p, name, [node, here, site], year=year),
            lambda p: rp.split_pipe(p, name, pipe, here),
            lambda p: rp.reroute_pipe(p, name, pipe, [here], straight=chance),
            lambda p: rp.connect_customers(p, name, [customer.id for customer in p.customers]),
            lambda p: rp.add_site(p, rp.Customer(label, *here, 80.0, year) if chance else rp.Plant(label, *here)),
            lambda p: rp.change_site(p, site, x=here[0], y=here[1]),
            lambda p: rp.change_site(p, site, id=label),
            lambda p: rp.delete_sites(p, site),
            lambda p: rp.add_area(p, [here, there, (500, 500)]),
            lambda p: rp.rename_area(p, area, label) if chance else rp.delete_areas(p, area),
            lambda p: rp.assign_area(p, area, plant),
            lambda p: rp.add_road(p, [here, there]),
            lambda p: rp.change_roads(p, [road], cost_factor=2.5, forbidden=chance),
            lambda p: rp.delete_roads(p, [road]),
            lambda p: rp.change_settings(p, {"criteria.min_pressure_m": year - 2020.0, "horizon.years": 19 + chance}),
            lambda p: rp.duplicate_plan(p, name) if chance else rp.rename_plan(p, name, label),
            lambda p: rp.put_plan(p, rp.make_plan(p, method="classic", base=plan)),
        ]
    )
