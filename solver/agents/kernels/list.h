/* The action of the first rule that holds, or -1. Rules over one scope form a group, whose table gives the
   first of them for each assignment. The other rules are tested one by one. Both lists end with `rules`. */
FMDP_KERNEL int32_t fmdp_list_action(const int* state, int32_t rules) {
  int32_t first = rules, i, k;
  for (i = 0, k = 0; fmdp_earliest_rule[i] < first; ++i) {
    int32_t entry = fmdp_table_start[i];
    for (; k < fmdp_digits_end[i]; k += 2) entry += fmdp_digits[k + 1] * state[fmdp_digits[k]];
    first = fmdp_tables[entry] < first ? fmdp_tables[entry] : first;
  }
  for (i = 0; fmdp_tested_rule[i] < first; ++i) {
    k = fmdp_tests_start[i];
    while (k < fmdp_tests_start[i + 1] && state[fmdp_tests[k]] == fmdp_tests[k + 1]) k += 2;
    if (k == fmdp_tests_start[i + 1]) first = fmdp_tested_rule[i];
  }
  return fmdp_rule_action[first];
}
