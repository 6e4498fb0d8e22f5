"""Why a network that the user wrote cannot be rated."""

from moodesign.kernels.heat_recovery.exhaust import dew_approach
from moodesign.kernels.heat_recovery.rating import rate_afresh
from moodesign.problems.heat_recovery.flowsheet import Flowsheet
from moodesign.problems.heat_recovery.plant import Plant


def diagnose(plant: Plant, flowsheet: Flowsheet) -> list[str]:
    """The streams that are overloaded, or else the units whose approach is too small."""
    site, sheet = plant.nominal, flowsheet.copy()
    if sheet.installed or not sheet.units:
        return []
    excess = {plant.names[stream]: -sheet.left_over(site, stream) / 1e3 for stream in range(plant.streams)}
    if notes := [
        f'The units on "{name}" exceed its duty by {kW:.6g} kW.' for name, kW in excess.items() if kW > 0
    ]:
        return notes
    sheet.close(plant, site)
    net = sheet.to_arrays()
    if plant.nominal.nodes["last"][plant.streams]:
        site = site._replace(nodes=site.nodes.copy())
        site.nodes["last"][: plant.first_virtual] = False  # so that every stream is traced to its end
    rate_afresh(site, net, plant.aim)
    for key, unit in sheet.real(plant).units.items():
        rated, least = net.units[key], site.matches[unit[:2]].approach
        gap = min(rated.hot_in - rated.cold_out, rated.hot_out - rated.cold_in)
        if site.nodes[unit.hot].air_flow > 0:
            gap = min(gap, dew_approach(site.air, site.nodes[unit.hot], rated))
        if gap < least - 1e-6:
            label = f'Unit {key + 1}, "{plant.names[unit.hot]}" to "{plant.names[unit.cold]}",'
            notes.append(f"{label} has an approach of {gap:.4g} K; the minimum is {least:g} K.")
    return notes
