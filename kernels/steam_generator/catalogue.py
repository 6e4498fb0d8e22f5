"""Sizes every option of one exchanger for one service, for the exact search."""

import numpy as np

from moodesign.kernels import Floats, Ints, kernel
from moodesign.kernels.steam_generator.balance import Service
from moodesign.kernels.steam_generator.circulation import STALLED_HEIGHT
from moodesign.kernels.steam_generator.exchangers import Drum, Exchanger, size_coils, size_evaporator
from moodesign.kernels.steam_generator.plant import Plant
from moodesign.kernels.steam_generator.train import SOUND, failure_of

FIELDS = (*Exchanger._fields, *Drum._fields)
FIRST_DRUM_FIELD = len(Exchanger._fields)


@kernel
def list_coils(
    plant: Plant, service: Service, p_drum: float, od: float, options: Floats, fields: Ints
) -> Floats:
    """The chosen `FIELDS` for rows of (layers, tubes per layer); NaN for one that cannot be rated."""
    found = np.empty((len(options), len(fields)))
    for i in range(len(options)):
        exchanger = size_coils(plant, service, p_drum, od, options[i, 0], options[i, 1])
        sound = failure_of(service, exchanger) == SOUND
        for k in range(len(fields)):
            found[i, k] = exchanger[fields[k]] if sound else np.nan
    return found


@kernel
def list_evaporators(plant: Plant, service: Service, od: float, options: Floats, fields: Ints) -> Floats:
    """Likewise, for rows of (layers, tubes per layer, drums, risers, riser diameter in mm)."""
    found = np.empty((len(options), len(fields)))
    for i in range(len(options)):
        row = options[i]
        exchanger, drum = size_evaporator(plant, service, od, row[0], row[1], row[2], row[3], 1e-3 * row[4])
        sound = failure_of(service, exchanger) == SOUND and drum.loop_height < STALLED_HEIGHT
        for k in range(len(fields)):
            field = fields[k]
            value = exchanger[field] if field < FIRST_DRUM_FIELD else drum[field - FIRST_DRUM_FIELD]
            found[i, k] = value if sound else np.nan
    return found
