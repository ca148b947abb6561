"""Task decomposition for target_assignment.fmdp.

Each target is solved alone for every budget. In each stage the stock is shared out anew by marginal return.
Shots that a plan leaves unused return to the stock, so the share-out may promise a tuned fraction more than there is.
"""

import heapq
from functools import lru_cache
from random import Random

from episodes import Policy, Process, report

N, SHOTS, STAGES, SALVO, SHOT_COST = 40, 60, 12, 4, 1
TARGETS = range(1, N + 1)
WORTH = {i: 10 + 5 * (7 * i % 11) for i in TARGETS}
MISS = {i: 0.75 - 0.05 * (5 * i % 9) for i in TARGETS}
APPEARS = {i: 3 * i % (STAGES - 1) for i in TARGETS}
VANISHES = {i: min(APPEARS[i] + 1 + i % 4, STAGES) for i in TARGETS}

State = tuple[int, list[int]]  # the stock, and the targets that are alive
Action = dict[int, int]  # the shots at each target


def start(random: Random) -> State:
    return SHOTS, list(TARGETS)


def step(state: State, salvos: Action, random: Random) -> tuple[State, float]:
    stock, alive = state
    destroyed = {i for i in TARGETS if random.random() >= MISS[i]**salvos.get(i, 0)}
    fired = sum(salvos.values())
    reward = sum(WORTH[i] for i in destroyed) - SHOT_COST * fired
    return (stock - fired, [i for i in alive if i not in destroyed]), reward


@lru_cache(maxsize=None)
def plan(target: int, stage: int, budget: int) -> tuple[float, int]:
    """What a live target yields with this many shots to itself, and how many of them to fire now."""
    if stage >= VANISHES[target]:
        return 0, 0

    def value(shots: int) -> float:
        survives = MISS[target]**shots
        later = plan(target, stage + 1, budget - shots)[0]
        return (1 - survives) * WORTH[target] - SHOT_COST * shots + survives * later

    best = max(range(min(budget, SALVO) + 1 if stage >= APPEARS[target] else 1), key=value)
    return value(best), best


def decomposition(overbooking_tenths: int) -> Policy[State, Action]:
    def decide(state: State, stage: int) -> Action:
        stock, alive = state
        budgets = {i: 0 for i in alive if stage < VANISHES[i]}

        def bid(i: int) -> tuple[float, int]:
            return plan(i, stage, budgets[i])[0] - plan(i, stage, budgets[i] + 1)[0], i

        bids = sorted(map(bid, budgets))
        for _ in range(stock * (10 + overbooking_tenths) // 10 if bids else 0):
            winner = bids[0][1]
            budgets[winner] += 1
            heapq.heapreplace(bids, bid(winner))
        salvos = {}
        for i in sorted(budgets, key=lambda i: WORTH[i] * (MISS[i] - 1)):
            salvos[i] = min(plan(i, stage, budgets[i])[1], stock)
            stock -= salvos[i]
        return salvos

    return decide


PROCESS: Process[State, Action] = Process(start, step, {}, horizon=STAGES)

if __name__ == "__main__":
    report(PROCESS, decomposition, episodes=3000, guess=(3,), tuning_episodes=600)
