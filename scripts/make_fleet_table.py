"""Writes the synthetic table of examples/fleet: `python scripts/make_fleet_table.py > reports.csv`."""

import random

TRUCKS = 400
REPORTS = 3000
SEED = 1


def rows() -> list[str]:
    chance = random.Random(SEED)
    found = ["Report,Truck,Source,Sign,Reliability"]
    for number in range(1, REPORTS + 1):
        source, least = chance.choice([("driver", 30), ("dispatcher", 50), ("sensor", 70)])
        sign = chance.choices(["on time", "jam", "breakdown", "detour"], weights=[12, 4, 1, 2])[0]
        found.append(f"{number},t{chance.randint(1, TRUCKS)},{source},{sign},{chance.randint(least, 95)}%")
    return found


if __name__ == "__main__":
    print(*rows(), sep="\n")
