"""Sum of squares for bin_packing.fmdp. It shuns levels that no item can add to, and ends with best fit."""

from random import Random

from episodes import Policy, Process, report

CAPACITY, ITEMS, MOST = 20, 120, 9
SIZES = [3] * 3 + [4] * 3 + [6] * 4 + [7] * 4 + [9] * 3 + [11] * 3  # equally likely
SMALLEST = min(SIZES)
NEW_BIN = 0

State = tuple[int, list[int]]  # the item in hand, and the number of open bins at each level


def start(random: Random) -> State:
    return random.choice(SIZES), [0] * CAPACITY


def step(state: State, level: int, random: Random) -> tuple[State, float]:
    item, bins = state[0], state[1].copy()
    if level != NEW_BIN:
        bins[level] -= 1
    if level + item < CAPACITY:
        bins[level + item] = min(bins[level + item] + 1, MOST)
    return (random.choice(SIZES), bins), -float(level == NEW_BIN)


def sum_of_squares(opening_penalty: int, waste_penalty: int, final_fives: int) -> Policy[State, int]:
    def decide(state: State, time: int) -> int:
        item, bins = state

        def growth(level: int) -> int:
            leaving = opening_penalty if level == NEW_BIN else 1 - 2 * bins[level]
            gap = CAPACITY - level - item
            return leaving + (waste_penalty * gap if gap < SMALLEST else 2 * bins[level + item] + 1)

        fullest_first = [level for level in range(CAPACITY - item, 0, -1) if bins[level]] + [NEW_BIN]
        return fullest_first[0] if ITEMS - time <= 5 * final_fives else min(fullest_first, key=growth)

    return decide


PROCESS = Process(start, step, NEW_BIN, horizon=ITEMS)

if __name__ == "__main__":
    report(PROCESS, sum_of_squares, episodes=4000, guess=(2, 4, 2), tuning_episodes=400)
