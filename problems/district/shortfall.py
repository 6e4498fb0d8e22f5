"""Why a district has no design at all."""

import numpy as np

from moodesign.problems.district.district import CARRIERS, District
from moodesign.problems.district.formulation import Formulation
from moodesign.problems.district.solve import ROUGH_GAP, ROUGH_NODES


def shortfall(district: District, seconds: float) -> str:
    """Why no design meets the demands, whatever the limits."""
    form = Formulation(district, elastic=True)
    form.model.cost[form.unmet.variable] = 1.0
    for model in (form.model.relaxed(), form.model):
        solution = model.solve(gap=ROUGH_GAP, seconds=seconds, nodes=ROUGH_NODES)
        if solution.bound > 1e-6 and solution.found:
            unmet = form.unmet.at(solution.values)
            by_carrier = np.array(
                [unmet[form.demand_carriers == k].sum(axis=0) for k in range(len(CARRIERS))]
            )
            return "; ".join(
                f'the {CARRIERS[k]} demand in period "{district.periods.names[p]}" '
                f"({district.demand[:, k, p].sum():,.0f} kW) is {by_carrier[k, p]:,.0f} kW "
                "beyond all that can be built"
                for k, p in enumerate(by_carrier.argmax(axis=1))
                if by_carrier[k, p] > 1e-7 * district.power_scale
            )
    single = Formulation(district)
    for (node, carrier), sources in district.sources.items():
        if not single.model.high[single.built[sources]].any():
            peak = district.periods.names[int(district.demand[node, carrier].argmax())]
            return (
                f'no single source can meet the {CARRIERS[carrier]} demand of "{district.nodes[node].name}" '
                f'in period "{peak}"; case.consumers = "hybrid" lets several share it'
            )
    k, p = np.unravel_index(district.demand.sum(axis=0).argmax(), district.demand.shape[1:])
    return (
        f'the demands, which peak with {CARRIERS[k]} in period "{district.periods.names[p]}", cannot be met '
        'with one source for each consumer; case.consumers = "hybrid" lets several share a load'
    )
