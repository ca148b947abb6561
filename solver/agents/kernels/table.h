/* The row of a state, or -1. The packed states ascend, and `key` has room for two. */
FMDP_KERNEL int64_t fmdp_find_row(const int* state, int32_t variables, uint64_t* key, int32_t words,
                                  int64_t count) {
  int64_t first = 0, end = count;
  int32_t i;
  for (i = 0; i < 2 * words; ++i) key[i] = 0;
  for (i = 0; i < variables; ++i) {
    if (fmdp_field_shift[i] >= 0) key[fmdp_field_word[i]] |= (uint64_t)state[i] << fmdp_field_shift[i];
  }
  fmdp_merge(key, key + words, words);
  while (first < end) {
    const int64_t middle = (first + end) / 2;
    const uint64_t* stored = fmdp_keys + middle * words;
    i = 0;
    while (i < words && stored[i] == key[i]) ++i;
    if (i == words) return fmdp_row_of_key[middle];
    first = stored[i] < key[i] ? middle + 1 : first;
    end = stored[i] < key[i] ? end : middle;
  }
  return -1;
}

/* The row's entry for that many steps left. Beyond its ends it is the nearest, or -1 if there is a fallback.
 */
FMDP_KERNEL int64_t fmdp_find_entry(int64_t row, int64_t steps, int has_fallback) {
  int64_t first = fmdp_row_start[row], end = fmdp_row_start[row + 1];
  if (has_fallback && (steps < fmdp_steps[first] || steps > fmdp_steps[end - 1])) return -1;
  while (end - first > 1) {
    const int64_t middle = (first + end) / 2;
    first = fmdp_steps[middle] <= steps ? middle : first;
    end = first == middle ? end : middle;
  }
  return first;
}
