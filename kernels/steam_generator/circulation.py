"""Natural circulation between a shell and the drum above it, in homogeneous flow."""

import math
from typing import NamedTuple

from moodesign.kernels import kernel
from moodesign.kernels.constants import GRAVITY
from moodesign.kernels.correlations.tube_flow import friction_colebrook
from moodesign.kernels.properties.pure_fluid import State
from moodesign.kernels.steam_generator.plant import Evaporator

STALLED_HEIGHT = 1000.0  # m; stands for a loop that no height drives


class Loop(NamedTuple):
    height: float
    dp: float
    riser_flux: float  # kg/(m2 s)


@kernel
def close_loop(
    rule: Evaporator,
    roughness: float,
    wet: State,
    rho_steam: float,
    steam: float,
    riser_id: float,
    downcomer_id: float,
    bundle_height: float,
    lowest: float,
) -> Loop:
    """The height at which buoyancy meets the losses, for `steam` [kg/s] in each riser with its downcomer.

    Ferruzza et al., Eqs. (6) and (7). Held at `lowest`, the loop circulates more than the ratio asks.
    """
    quality = 1.0 / rule.circulation_ratio
    v_wet = 1.0 / wet.rho
    v_riser = quality / rho_steam + (1.0 - quality) * v_wet
    rho_bundle = math.log(v_riser / v_wet) / (v_riser - v_wet)
    flow = rule.circulation_ratio * steam / (0.25 * math.pi)
    up, down = flow / riser_id**2, flow / downcomer_id**2
    head_up, head_down = 0.5 * up * up * v_riser, 0.5 * down * down * v_wet
    fixed = rule.leg_loss * (head_up + head_down) + up * up * (v_riser - v_wet)
    per_metre = (
        friction_colebrook(up * riser_id / wet.mu, roughness / riser_id) * head_up / riser_id
        + friction_colebrook(down * downcomer_id / wet.mu, roughness / downcomer_id)
        * head_down
        / downcomer_id
    )
    unmet = fixed - GRAVITY * (wet.rho - rho_bundle) * bundle_height
    gain = GRAVITY * (wet.rho - 1.0 / v_riser) - per_metre
    height = min(max(unmet / gain, lowest), STALLED_HEIGHT) if gain > 0.0 else STALLED_HEIGHT
    return Loop(height, fixed + per_metre * height, up)
