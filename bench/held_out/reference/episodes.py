"""Plays, tunes and reports a heuristic on a process that is simulated without fmdp."""

import argparse
import math
import statistics
from dataclasses import dataclass
from functools import lru_cache
from random import Random
from typing import Callable, Generic, Optional, TypeVar

State = TypeVar("State")
Action = TypeVar("Action")
Policy = Callable[[State, int], Action]  # of the state and the number of steps taken
Settings = tuple[int, ...]

NEGLIGIBLE_WEIGHT = 1e-4  # an episode without a horizon ends once the discount has shrunk to this
FIRST_TUNING_SEED = 10**9  # so that no episode is both tuned on and reported


@dataclass
class Process(Generic[State, Action]):
    start: Callable[[Random], State]
    step: Callable[[State, Action, Random], tuple[State, float]]
    noop: Action
    horizon: Optional[int] = None
    discount: float = 1

    def play(self, policy: Policy[State, Action], seed: int) -> float:
        random = Random(seed)
        state, total = self.start(random), 0.0
        for time in range(self.horizon or math.ceil(math.log(NEGLIGIBLE_WEIGHT, self.discount))):
            state, reward = self.step(state, policy(state, time), random)
            total += self.discount**time * reward
        return total

    def estimate(self, policy: Policy[State, Action], episodes: int, first_seed: int = 0) -> tuple[float, float]:
        """The mean return and its standard error."""
        returns = [self.play(policy, first_seed + episode) for episode in range(episodes)]
        return statistics.fmean(returns), statistics.stdev(returns) / math.sqrt(episodes)


def climb(score: Callable[[Settings], float], best: Settings) -> Settings:
    """Moves one setting at a time by one, never below 0, for as long as that raises the score."""
    score = lru_cache(maxsize=None)(score)
    while True:
        before = best
        for index in range(len(best)):
            for change in (1, -1):
                while best[index] + change >= 0:
                    trial = best[:index] + (best[index] + change,) + best[index + 1:]
                    if score(trial) <= score(best):
                        break
                    best = trial
        if best == before:
            return best


def report(process: Process[State, Action], heuristic: Callable[..., Policy[State, Action]], episodes: int,
           guess: Settings, tuning_episodes: int) -> None:
    """Tunes the heuristic's arguments from the guess on common episodes, and prints its return on fresh ones."""
    parser = argparse.ArgumentParser(description="Prints the return of the problem's textbook heuristic.")
    parser.add_argument("--noop", action="store_true", help="do nothing instead, to compare with fmdp simulate")
    parser.add_argument("--episodes", type=int, default=episodes)
    options = parser.parse_args()
    if options.noop:
        mean, stderr = process.estimate(lambda state, time: process.noop, options.episodes)
    else:
        tuned = climb(lambda trial: process.estimate(heuristic(*trial), tuning_episodes, FIRST_TUNING_SEED)[0], guess)
        print("settings", *tuned)
        mean, stderr = process.estimate(heuristic(*tuned), options.episodes)
    print(f"mean {mean:.3f} stderr {stderr:.3f}")
