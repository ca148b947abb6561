"""Maximum-weight matching for crossbar.fmdp. A queue weighs a power of its length, plus a share of its ports' load."""

from itertools import permutations
from operator import itemgetter
from random import Random

from episodes import Policy, Process, report

PORTS, BUFFER, LOAD, DROP = 4, 7, 0.95, 20
PAIRS = [(i, j) for i in range(PORTS) for j in range(PORTS)]
RATES = [LOAD * (PORTS - (j - i) % PORTS) / sum(range(PORTS + 1)) for i, j in PAIRS]
MATCHINGS = [[PAIRS.index(pair) for pair in enumerate(outputs)] for outputs in permutations(range(PORTS))]
SELECTORS = [itemgetter(*matching) for matching in MATCHINGS]

State = list[int]  # the length of each pair's queue
Action = list[int]  # the queues that send


def start(random: Random) -> State:
    return [(i + i * j + 2 * j) % 4 for i, j in PAIRS]


def step(queues: State, sending: Action, random: Random) -> tuple[State, float]:
    offered = [length + (random.random() < rate) for length, rate in zip(queues, RATES)]
    for queue in sending:
        offered[queue] -= 1
    dropped = offered.count(BUFFER + 1)
    return [min(length, BUFFER) for length in offered] if dropped else offered, -sum(queues) - DROP * dropped


def maximum_weight(power_tenths: int, port_hundredths: int) -> Policy[State, Action]:
    powers = [length**(power_tenths / 10) for length in range(BUFFER + 1)]
    share = port_hundredths / 100

    def decide(queues: State, time: int) -> Action:
        inputs = [sum(queues[i * PORTS:(i + 1) * PORTS]) for i in range(PORTS)]
        outputs = [sum(queues[j::PORTS]) for j in range(PORTS)]
        weights = [powers[length] + share * (inputs[i] + outputs[j]) if length else 0
                   for length, (i, j) in zip(queues, PAIRS)]
        totals = [sum(select(weights)) for select in SELECTORS]
        return [queue for queue in MATCHINGS[totals.index(max(totals))] if queues[queue]]

    return decide


PROCESS: Process[State, Action] = Process(start, step, [], discount=0.95)

if __name__ == "__main__":
    report(PROCESS, maximum_weight, episodes=4000, guess=(3, 2), tuning_episodes=200)
