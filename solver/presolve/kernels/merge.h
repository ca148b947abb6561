/* Sets to 0 the variables of a packed state that cannot matter there, and marks their bits in `dead`, which
   starts clear. The program is a count of contexts, and for each its tests and its marks, after their counts.
   A test is a word, a mask, and the least and the greatest that may be under it; dead bits pass any test. */
FMDP_KERNEL void fmdp_merge(uint64_t* key, uint64_t* dead, int32_t words) {
  const uint64_t* at = &fmdp_merges[0];
  uint64_t contexts;
  int32_t i;
  for (contexts = *at++; contexts > 0; --contexts) {
    const uint64_t *test = at + 2, *mark = test + 4 * at[0];
    at = mark + 2 * at[1];
    for (; test != mark; test += 4) {
      const uint64_t live = test[1] & ~dead[test[0]], bits = key[test[0]] & live;
      if (bits < (test[2] & live) || bits > (test[3] & live)) break;
    }
    if (test != mark) continue;
    for (; mark != at; mark += 2) dead[mark[0]] |= mark[1];
  }
  for (i = 0; i < words; ++i) key[i] &= ~dead[i];
}
