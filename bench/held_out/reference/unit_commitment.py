"""A priority list for unit_commitment.fmdp, with a spinning reserve and a look ahead before stopping a unit."""

from functools import lru_cache
from random import Random

from episodes import Policy, Process, report

N, HOURS, LOST_LOAD = 30, 48, 300
UNITS = range(1, N + 1)
CAPACITY = {g: 40 + 6 * (N - g) + 10 * (3 * g % 4) for g in UNITS}
FUEL = {g: 14 + 1.2 * g for g in UNITS}
NO_LOAD = {g: CAPACITY[g] * (4 + 5 * g % 7) for g in UNITS}
START_UP = {g: CAPACITY[g] * (10 + N - g + 4 * (g % 3)) for g in UNITS}
FLEET = sum(CAPACITY.values())
PROFILE = [52, 49, 47, 47, 49, 54, 62, 71, 77, 79, 78, 75, 71, 69, 69, 72, 78, 84, 86, 83, 77, 69, 61, 56]
DRIFT = 0.07
PRIORITY = sorted(UNITS, key=lambda g: FUEL[g] + NO_LOAD[g] / CAPACITY[g])

State = tuple[int, int, set[int]]  # the hour, the deviation of the load, and the units that run
Action = set[int]  # the units to start or stop


def load(hour: int, deviation: float) -> float:
    return FLEET * (PROFILE[hour % 24] + 2 * deviation) / 100


def start(random: Random) -> State:
    return 0, 0, {g for g in UNITS if g <= 0.4 * N}


def step(state: State, switched: Action, random: Random) -> tuple[State, float]:
    hour, deviation, running = state
    unmet, cost = load(hour, deviation), 0.0
    for g in sorted(running):
        output = min(unmet, CAPACITY[g])
        cost += NO_LOAD[g] + FUEL[g] * output
        unmet -= output
    cost += LOST_LOAD * unmet + sum(START_UP[g] for g in switched - running)
    draw = random.random()
    deviation += 1 if draw < DRIFT * (3 - deviation) else -1 if draw < 6 * DRIFT else 0
    wanted = running ^ switched
    running = {g for g in UNITS if random.random() < (0.995 if g in running else 0.97) and g in wanted}
    return ((hour + 1) % 24, deviation, running), -cost


def priority_list(reserve_percent: int, hours_ahead: int, stopping_margin_percent: int) -> Policy[State, Action]:
    @lru_cache(maxsize=None)
    def needs(time: int, deviation: int) -> list[float]:
        return [load(time + ahead, deviation * (1 - 2 * DRIFT)**ahead) + FLEET * reserve_percent / 100
                for ahead in range(1, min(hours_ahead + 2, HOURS - time))]

    def decide(state: State, time: int) -> Action:
        _, deviation, running = state
        coming = needs(time, deviation)
        if not coming:
            return set()
        switched, committed = set(), sum(CAPACITY[g] for g in running)
        for g in PRIORITY:
            if g not in running and committed < coming[0]:
                switched.add(g)
                committed += CAPACITY[g]
        kept = max(coming) + FLEET * stopping_margin_percent / 100
        for g in reversed(PRIORITY):
            if (g in running or g in switched) and committed - CAPACITY[g] >= (kept if g in running else coming[0]):
                switched ^= {g}
                committed -= CAPACITY[g]
        return switched

    return decide


PROCESS: Process[State, Action] = Process(start, step, set(), horizon=HOURS)

if __name__ == "__main__":
    report(PROCESS, priority_list, episodes=2000, guess=(3, 3, 0), tuning_episodes=200)
