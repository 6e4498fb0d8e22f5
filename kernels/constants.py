"""Physical constants and unit factors."""

ZERO_C = 273.15  # K
GRAVITY = 9.80665  # m/s2
ATMOSPHERE = 101325.0  # Pa
BAR = 1e5  # Pa
HOURS_PER_YEAR = 8760.0
