"""The installed areas that serve all scenarios best."""

import math

import numpy as np

from moodesign.kernels.heat_recovery.records import Aim
from moodesign.problems.heat_recovery.flowsheet import Flowsheet
from moodesign.problems.heat_recovery.operation import Operation, operate
from moodesign.problems.heat_recovery.outputs import balances, tail_weights
from moodesign.problems.heat_recovery.plant import UNMET_HEATING, Plant

OPERATIONS = 40  # of one scenario each, that one call may spend
FIRST_STEP = (0.003, 0.3)  # the range of the first relative change in area


def resize(
    plant: Plant, sheet: Flowsheet, aim: Aim, caution: float, random: np.random.Generator
) -> Flowsheet:
    """A few steps on the areas, each in the direction in which its worth exceeds its price.

    Only signs are used (Riedmiller and Braun 1993): the cost has a kink wherever an area just meets the
    demand of one scenario, and the optimum tends to lie on such kinks.
    """
    steps: dict[int, float] = {}
    best, least = sheet, math.inf
    first = math.exp(random.uniform(*np.log(FIRST_STEP)))
    for _ in range(min(8, max(2, OPERATIONS // len(plant.sites)))):
        operation = operate(plant, sheet)
        cost, weights = _cost(plant, operation, aim, caution)
        sheet = operation.flowsheet.copy()
        capital = aim.capital + 2.0 * aim.overspend * _excess(operation, aim)
        if cost < least:
            best, least = sheet.copy(), cost
        for key, unit in list(sheet.units.items()):
            if not any(run.net.units["load"][key] for run in operation.runs):
                sheet.remove([key])
            elif unit.area:
                bought, match = operation.purchases[key], plant.nominal.matches[unit[:2]]
                worth = sum(
                    weight * run.worth[key] for weight, run in zip(weights, operation.runs, strict=True)
                )
                new = max(bought.area - bought.reused, 0.1 * bought.area)
                price = capital * match.coefficient * match.exponent * new ** (match.exponent - 1) + aim.area
                last = steps.get(key, 0.0)
                size = abs(last) * (1.2 if (last > 0) == (worth > price) else 0.5) or first * random.uniform(
                    0.3, 1
                )
                steps[key] = size if worth > price else -size
                sheet.units[key] = unit._replace(area=unit.area * math.exp(steps[key]))
        if not sheet.installed:
            break
    return best


def _excess(operation: Operation, aim: Aim) -> float:
    return max(0.0, sum(bought.price for bought in operation.purchases.values()) - aim.budget)


def _cost(plant: Plant, operation: Operation, aim: Aim, caution: float) -> tuple[float, list[float]]:
    """The cost under `aim`, and the weight that each scenario has in it."""
    unmet_price = plant.nominal.nodes["price"][UNMET_HEATING]
    bills = [
        point.bill + aim.heating * point.heating + aim.cooling * point.cooling + unmet_price * point.unmet
        for point in balances(plant, operation)
    ]
    weights = (1 - caution) * np.array(plant.weights) + caution * tail_weights(
        plant.weights, bills, plant.cvar_share
    )
    equipment = sum(
        aim.capital * p.price + aim.area * p.area + aim.unit for p in operation.purchases.values()
    )
    return float(equipment + aim.overspend * _excess(operation, aim) ** 2 + weights @ bills), weights.tolist()
