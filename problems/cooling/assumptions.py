"""What is assumed about the equipment and its prices."""

from moodesign.authoring import Case, given


class Equipment(Case):
    acc_fan_efficiency: float = given(
        0.45, "of the air-cooled condenser's fans and drives", above=0, at_most=1
    )
    acc_min_speed: float = given(
        0.2, "share of full speed; below it cells are shut off", at_least=0.05, at_most=1
    )
    acc_steam_side_W_m2K: float = given(48e3, "conductance of the condensing film, per m2 of face", above=0)
    pump_efficiency: float = given(0.8, "of all pumps", above=0, at_most=1)
    spray_head_m: float = given(200.0, "of the spray pumps", at_least=0)
    precooling_water_factor: float = given(1.0, "water to sprays or pads over that evaporated", at_least=1)
    icing_C: float = given(
        5.0,
        "sprays and pads stay dry up to this wet bulb, and a wet tower's basin stays above it",
        at_least=0,
        at_most=15,
    )
    tower_circuit_dp_bar: float = given(1.0, "of a dry tower's surface condenser and pipes", at_least=0)
    fill_merkel: float = given(
        1.617,
        "by Poppe's method, at equal flows of water and air and a fill factor of 1",
        at_least=0.1,
        at_most=4,
    )
    fill_exponent: float = given(
        0.804, "the Merkel number falls with water over air to this power", at_least=0, at_most=1
    )
    wet_fan_kJ_kg: float = given(
        0.177855, "fan work per kg of air, at full speed and a fill factor of 1", at_least=0
    )
    wet_fill_loss_share: float = given(
        0.6, "of that work, the part that grows with the fill", at_least=0, at_most=1
    )
    wet_min_speed: float = given(0.4, "share of full speed of the wet tower's fans", at_least=0.2, at_most=1)
    wet_head_m: float = given(20.0, "of the wet tower's pumps", at_least=0)
    drift_share: float = given(5e-6, "of the circulating water, lost as drops", at_least=0, at_most=0.01)
    concentration_cycles: float = given(6.0, "of the wet tower's water; they set its blowdown", above=1)
    min_approach_K: float = given(
        2.0, "of a wet train's condensing temperature to the wet bulb", at_least=1, at_most=20
    )


class Costs(Case):
    """Installed, in USD of 2018. An item costs this at the stated size, and scales by a power of it."""

    wet_tower_USD: float = given(10.674e6, "for 8562 kg/s of air, at a fill factor of 1", at_least=0)
    wet_tower_exponent: float = given(0.73, "on the air flow", above=0, at_most=2)
    wet_fill_share: float = given(
        0.3, "of that cost, the part that grows with the fill", at_least=0, at_most=1
    )
    pumps_USD: float = given(1.139e6, "for 8562 kg/s of circulating water", at_least=0)
    pumps_exponent: float = given(0.72, "on the water flow", above=0, at_most=2)
    piping_USD: float = given(5.829e6, "with foundations, for 8562 kg/s of circulating water", at_least=0)
    piping_exponent: float = given(0.6, "on the water flow", above=0, at_most=2)
    condenser_USD: float = given(10.34e6, "a surface condenser of 46.7 MW/K", at_least=0)
    condenser_exponent: float = given(0.8, "on its UA", above=0, at_most=2)
    make_up_USD: float = given(0.692e6, "supply of 183.1 kg/s of water", at_least=0)
    make_up_exponent: float = given(0.4, "on the peak flow", above=0, at_most=2)
    acc_bundles_USD: float = given(15e6, "with their structure, for 2015 m2 of face", at_least=0)
    acc_bundles_exponent: float = given(0.75, "on the face area", above=0, at_most=2)
    acc_fans_USD: float = given(5e6, "for 1.24 MW at full speed, in air at 37.4 C and 94.8 kPa", at_least=0)
    acc_fans_exponent: float = given(0.6, "on the power", above=0, at_most=2)
    tower_bundles_USD: float = given(11.9e6, "of a dry tower, for 4444.6 m2 of face", at_least=0)
    tower_bundles_exponent: float = given(0.75, "on the face area", above=0, at_most=2)
    tower_shell_USD_m2: float = given(500.0, "of a dry tower's shell", at_least=0)
    sprays_USD: float = given(25e3, "for each kg/s of peak flow", at_least=0)
    pad_USD_m2: float = given(150.0, "of face, at a depth of 0.2 m", at_least=0)
