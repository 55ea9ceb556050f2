"""A coil spring's mass, rate and stress, for modeseek's stream mode.

Each line of input holds the wire diameter and the mean coil diameter in mm, and
the number of active turns. Each answer is one line of JSON.
"""

import json
import math
import sys

SHEAR_MODULUS = 79_300  # MPa, spring steel
DENSITY = 7.85e-3  # g/mm³
LOAD = 200  # N

for line in sys.stdin:
    wire, coil, turns = map(float, line.split())
    index = coil / wire
    wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    answer = {
        "mass": DENSITY * (turns + 2) * math.pi**2 * coil * wire**2 / 4,
        "rate": SHEAR_MODULUS * wire / (8 * index**3 * turns),
        "stress": wahl * 8 * LOAD * coil / (math.pi * wire**3),
    }
    print(json.dumps(answer), flush=True)  # without the flush, no answer arrives
