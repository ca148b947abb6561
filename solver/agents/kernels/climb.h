/* Improves a legal action, one move at a time. Whoever includes this defines fmdp_climb, and:
     fmdp_allows(c, variable, value)  whether the constraints on that variable alone hold;
     fmdp_is_legal(c)                 whether the others would, after the changes;
     fmdp_probe(c)                    the score after the changes;
     fmdp_accept(c)                   which makes the probe's score that of the action.
   The changes are `count` pairs in `changed` and `changed_to`. Stored policies rely on every choice here. */
#define FMDP_NO_SCORE (-DBL_MAX)
#define FMDP_CLIMBING_ROUNDS 6 /* They end sooner, once one gains nothing. */
#define FMDP_RUNNERS_UP 12     /* Beyond those chosen, the variables that later rounds try. */
#define FMDP_COARSE_VALUES 5   /* Of a quantity, tried before closing in on the best. */

FMDP_KERNEL void fmdp_change(fmdp_climb* c, int32_t variable, int32_t value) {
  c->changed[c->count] = variable;
  c->changed_to[c->count++] = value;
}

/* `chosen` lists the variables that are off their defaults, the latest and so the weakest last. */
FMDP_KERNEL void fmdp_commit(fmdp_climb* c) {
  int32_t i, kept = 0;
  fmdp_accept(c);
  for (i = 0; i < c->count; ++i) {
    const int32_t variable = c->changed[i];
    if (c->action[variable] == c->usual[variable]) c->chosen[c->chosen_count++] = variable;
    c->action[variable] = c->changed_to[i];
  }
  for (i = 0; i < c->chosen_count; ++i) {
    if (c->action[c->chosen[i]] != c->usual[c->chosen[i]]) c->chosen[kept++] = c->chosen[i];
  }
  c->chosen_count = kept;
}

/* Sets the changes to those that lead to `target`. */
FMDP_KERNEL void fmdp_aim_at(fmdp_climb* c, const int32_t* target) {
  int32_t i;
  for (i = 0, c->count = 0; i < c->variables; ++i) {
    if (c->action[i] != target[i]) fmdp_change(c, i, target[i]);
  }
}

/* The same for an action given as pairs of a variable and a value. */
FMDP_KERNEL void fmdp_aim_at_pairs(fmdp_climb* c, const int32_t* first, const int32_t* end) {
  const int32_t* at;
  int32_t i;
  for (at = first, c->count = 0; at != end; at += 2) {
    if (c->action[at[0]] != at[1]) fmdp_change(c, at[0], at[1]);
  }
  for (i = 0; i < c->chosen_count; ++i) {
    for (at = first; at != end && *at != c->chosen[i];) at += 2;
    if (at == end) fmdp_change(c, c->chosen[i], c->usual[c->chosen[i]]);
  }
}

/* The score of a listed action. */
FMDP_KERNEL double fmdp_try_listed(fmdp_climb* c, int32_t listed) {
  int32_t i;
  fmdp_aim_at_pairs(c, c->listed_pairs + c->listed_start[listed],
                    c->listed_pairs + c->listed_start[listed + 1]);
  for (i = 0; i < c->count; ++i) {
    if (!fmdp_allows(c, c->changed[i], c->changed_to[i])) return FMDP_NO_SCORE;
  }
  return c->count == 0 ? c->score : fmdp_is_legal(c) ? fmdp_probe(c) : FMDP_NO_SCORE;
}

/* The score of a move. Where it is illegal and `may_swap`, another setting gives way: the weakest that makes
   it legal, or the quantity that does so best, by one step if that is enough. */
FMDP_KERNEL double fmdp_try_move(fmdp_climb* c, int32_t variable, int32_t value, int may_swap) {
  double best = FMDP_NO_SCORE;
  int32_t i, partner = -1, partner_value = 0;
  if (value < 0 || value >= c->size[variable] || value == c->action[variable]) return best;
  if (!fmdp_allows(c, variable, value)) return best;
  c->count = 0;
  fmdp_change(c, variable, value);
  if (fmdp_is_legal(c)) return fmdp_probe(c);
  for (i = may_swap ? c->chosen_count : 0; i-- > 0;) {
    const int32_t other = c->chosen[i], usual = c->usual[other];
    int32_t less = !c->ordered[other] ? usual : c->action[other] + (c->action[other] > usual ? -1 : 1);
    double score;
    if (other == variable) continue;
    for (;; less = usual) {
      c->count = 1;
      fmdp_change(c, other, less);
      if (fmdp_allows(c, other, less) && fmdp_is_legal(c)) break;
      c->count = 0;
      if (less == usual) break;
    }
    if (c->count == 0) continue;
    score = fmdp_probe(c);
    if (score > best) {
      best = score;
      partner = other;
      partner_value = less;
    }
    if (!c->ordered[other]) break;
  }
  c->count = 1;
  if (partner >= 0) fmdp_change(c, partner, partner_value);
  return best;
}

FMDP_KERNEL void fmdp_offer(fmdp_climb* c, int32_t variable, int32_t value, int may_swap) {
  const double score = fmdp_try_move(c, variable, value, may_swap);
  if (!(score > c->best_score[variable])) return;
  c->best_score[variable] = score;
  c->best_value[variable] = value;
}

/* Finds a variable's best other value. A long range is searched from coarse to fine, or with `nearby` only
   around a value that was chosen. */
FMDP_KERNEL void fmdp_search_values(fmdp_climb* c, int32_t variable, int may_swap, int nearby) {
  const int32_t size = c->size[variable], now = c->action[variable], usual = c->usual[variable];
  int32_t value, stride = c->ordered[variable] ? (size + FMDP_COARSE_VALUES - 1) / FMDP_COARSE_VALUES : 1;
  c->best_score[variable] = FMDP_NO_SCORE;
  c->best_value[variable] = now;
  if (nearby && now != usual && stride > 1) {
    fmdp_offer(c, variable, now - 1, may_swap);
    fmdp_offer(c, variable, now + 1, may_swap);
    if (usual < now - 1 || usual > now + 1) fmdp_offer(c, variable, usual, may_swap);
    return;
  }
  for (value = 0; value < size; value += stride) fmdp_offer(c, variable, value, may_swap);
  while (stride > 1) {
    value = c->best_value[variable];
    stride = (stride + 1) / 2;
    fmdp_offer(c, variable, value - stride, may_swap);
    fmdp_offer(c, variable, value + stride, may_swap);
  }
}

/* Makes a variable's best move if it scores above `least`. */
FMDP_KERNEL int fmdp_take_best(fmdp_climb* c, int32_t variable, int may_swap, double least) {
  double score = fmdp_try_move(c, variable, c->best_value[variable], may_swap);
  if (score == FMDP_NO_SCORE && c->size[variable] > 2) {
    fmdp_search_values(c, variable, may_swap, 0);
    score = fmdp_try_move(c, variable, c->best_value[variable], may_swap);
  }
  if (!(score > least)) return 0;
  if (c->count > 1) fmdp_probe(c); /* The last probe may have been of another partner. */
  fmdp_commit(c);
  return 1;
}

/* Scores each variable that can move, and sorts them into `ranked`, the best first, by Shell's method. */
FMDP_KERNEL void fmdp_rank(fmdp_climb* c) {
  int32_t i, k, gap, value;
  for (i = 0, c->ranked_count = 0; i < c->variables; ++i) {
    for (value = 0; value < c->size[i] && (value == c->action[i] || !fmdp_allows(c, i, value));) ++value;
    c->best_score[i] = FMDP_NO_SCORE;
    if (value == c->size[i]) continue;
    fmdp_search_values(c, i, 1, 0);
    c->ranked[c->ranked_count++] = i;
  }
  for (gap = 1; 3 * gap + 1 < c->ranked_count;) gap = 3 * gap + 1;
  for (; gap > 0; gap /= 3) {
    for (i = gap; i < c->ranked_count; ++i) {
      const int32_t moved = c->ranked[i];
      for (k = i; k >= gap && c->best_score[c->ranked[k - gap]] < c->best_score[moved]; k -= gap)
        c->ranked[k] = c->ranked[k - gap];
      c->ranked[k] = moved;
    }
  }
}

/* A shared cost makes the first move of a group lose, though the moves together may gain. So the best is
   forced, the others follow where they gain, and the better of before and after stays. `rival` is the other.
 */
FMDP_KERNEL int fmdp_try_group(fmdp_climb* c, int32_t group) {
  const double before = c->score;
  int32_t i, paid = 0, moves = 0;
  for (i = 0; i < c->variables; ++i) c->marks[i] = 0;
  for (i = c->group_start[group]; i < c->group_start[group + 1]; ++i) {
    c->marks[c->group_members[i]] = 1;
    paid += c->action[c->group_members[i]] != c->usual[c->group_members[i]];
  }
  for (i = 0; i < c->ranked_count; ++i) {
    const int32_t variable = c->ranked[i];
    int32_t k;
    if (!c->marks[variable] || c->action[variable] != c->usual[variable]) continue;
    if (c->best_score[variable] == FMDP_NO_SCORE) continue;
    for (k = 0; moves == 0 && k < c->variables; ++k) c->rival[k] = c->action[k];
    moves += fmdp_take_best(c, variable, 0, paid + moves == 0 ? FMDP_NO_SCORE : c->score);
    c->has_rival = moves > 0;
  }
  if (moves == 0 || c->score > before) return moves > 0;
  fmdp_aim_at(c, &c->rival[0]);
  for (i = 0; i < c->variables; ++i) c->rival[i] = c->action[i];
  fmdp_probe(c);
  fmdp_commit(c);
  return 0;
}

/* Whether later rounds try the variable of this rank. One that could not move alone, or to no effect,
   may matter by now. */
FMDP_KERNEL int fmdp_is_contender(const fmdp_climb* c, int32_t rank, double start) {
  const int32_t variable = c->ranked[rank];
  return rank < c->chosen_count + FMDP_RUNNERS_UP || c->action[variable] != c->usual[variable] ||
         c->best_score[variable] == FMDP_NO_SCORE || c->best_score[variable] == start;
}

FMDP_KERNEL void fmdp_climb_by_moves(fmdp_climb* c) {
  const double start = c->score;
  const int may_swap = c->chosen_count > 0;
  int32_t i, rounds, gained = 0;
  fmdp_rank(c);
  for (i = 0; i < c->ranked_count && c->best_score[c->ranked[i]] > start; ++i)
    gained += fmdp_take_best(c, c->ranked[i], may_swap && gained == 0, c->score);
  for (i = 0; i < c->groups; ++i) gained += fmdp_try_group(c, i);
  for (rounds = 1; gained > 0 && rounds < FMDP_CLIMBING_ROUNDS; ++rounds) {
    for (i = 0, gained = 0; i < c->ranked_count; ++i) {
      if (!fmdp_is_contender(c, i, start)) continue;
      fmdp_search_values(c, c->ranked[i], 1, 1);
      if (c->best_score[c->ranked[i]] > c->score) gained += fmdp_take_best(c, c->ranked[i], 1, c->score);
    }
  }
}

/* Leaves each one's score in `listed_score`. */
FMDP_KERNEL void fmdp_pick_listed(fmdp_climb* c) {
  double best = c->score;
  int32_t i, first_best = -1;
  for (i = 0; i < c->listed; ++i) {
    c->listed_score[i] = fmdp_try_listed(c, i);
    if (!(c->listed_score[i] > best)) continue;
    best = c->listed_score[i];
    first_best = i;
  }
  if (first_best < 0) return;
  fmdp_try_listed(c, first_best);
  fmdp_commit(c);
}

/* `action` is legal, and `score` is its score. */
FMDP_KERNEL void fmdp_improve(fmdp_climb* c) {
  int32_t i;
  c->chosen_count = c->has_rival = 0;
  for (i = 0; i < c->variables; ++i) {
    if (c->action[i] != c->usual[i]) c->chosen[c->chosen_count++] = i;
  }
  if (c->listed > 0) {
    fmdp_pick_listed(c);
  } else {
    fmdp_climb_by_moves(c);
  }
}
