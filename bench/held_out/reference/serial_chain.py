"""Echelon base stock for serial_chain.fmdp."""

from itertools import accumulate
from random import Random

from episodes import Policy, Process, report

N, ROOM, TRUCK, PATIENCE, BACKORDER, LOST = 5, 24, 8, 30, 19, 200
HOLDING = [0.4 * (N - stage) for stage in range(N)]  # stage 0 meets the demand
DEMANDS = [units for units, percent in enumerate([4, 9, 14, 17, 17, 14, 10, 7, 5, 3]) for _ in range(percent)]

State = tuple[list[int], list[int]]  # the stocks, of which the first is net of backorders, and what is in transit
Action = list[int]  # the shipment to each stage


def start(random: Random) -> State:
    return [8] + [4] * (N - 1), [4] * N


def step(state: State, shipments: Action, random: Random) -> tuple[State, float]:
    outflows = [random.choice(DEMANDS)] + shipments
    stocks = [min(stock + arriving - leaving, ROOM) for stock, arriving, leaving in zip(*state, outflows)]
    lost = max(-stocks[0] - PATIENCE, 0)
    stocks[0] += lost
    cost = LOST * lost + max(HOLDING[0] * stocks[0], -BACKORDER * stocks[0])
    for stage in range(1, N):
        cost += HOLDING[stage] * (stocks[stage] + outflows[stage])
    return (stocks, shipments), -cost


def echelon_base_stock(*levels: int) -> Policy[State, Action]:
    def decide(state: State, time: int) -> Action:
        local = [stock + arriving for stock, arriving in zip(*state)]
        return [max(min(level - position, supply, TRUCK), 0)
                for level, position, supply in zip(levels, accumulate(local), local[1:] + [TRUCK])]

    return decide


PROCESS = Process(start, step, [0] * N, discount=0.95)

if __name__ == "__main__":
    report(PROCESS, echelon_base_stock, episodes=5000, guess=(15, 20, 24, 28, 33), tuning_episodes=200)
