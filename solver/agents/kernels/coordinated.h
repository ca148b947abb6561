/* A node's table is the sum of its terms and of its children's messages. */
FMDP_KERNEL void fmdp_fill(int32_t node, const int* state, const double* messages, double* table) {
  const int32_t entries = fmdp_entries[node];
  int32_t e, k, read;
  for (e = 0; e < entries; ++e) table[e] = 0;
  for (k = fmdp_first_term[node]; k < fmdp_first_term[node + 1]; ++k) {
    const double* values = &fmdp_values[fmdp_term_values[k]];
    for (read = fmdp_first_read[k]; read < fmdp_first_read[k + 1]; ++read) {
      values += (int64_t)fmdp_read_stride[read] * state[fmdp_read_variable[read]];
    }
    for (e = 0; e < entries; ++e) table[e] += values[fmdp_offsets[fmdp_term_offsets[k] + e]];
  }
  for (k = fmdp_first_child[node]; k < fmdp_first_child[node + 1]; ++k) {
    const int32_t child = fmdp_children[k];
    const double* message = messages + fmdp_first_message[child];
    for (e = 0; e < entries; ++e) table[e] += message[fmdp_offsets[fmdp_from_parent[child] + e]];
  }
}

/* Variable elimination over the action: maximises node by node, with the first of a tie, and then retraces
   the best entries. `listed` gets the settings of each node but the last. Returns 0 if no action is legal. */
FMDP_KERNEL int fmdp_coordinate(const int* state, int32_t nodes, double* table, double* messages,
                                int32_t* chosen, int32_t* taken, int32_t* listed) {
  int32_t node, m, e, choice;
  for (node = 0; node < nodes; ++node) {
    const int32_t first = fmdp_first_message[node], size = fmdp_first_message[node + 1] - first;
    fmdp_fill(node, state, messages, table);
    for (m = 0; m < size; ++m) {
      double best = table[m];
      int32_t best_choice = 0;
      for (e = m + size, choice = 1; e < fmdp_entries[node]; e += size, ++choice) {
        best_choice = table[e] > best ? choice : best_choice;
        best = table[e] > best ? table[e] : best;
      }
      messages[first + m] = best;
      chosen[first + m] = best_choice;
    }
  }
  taken[nodes - 1] = 0;
  for (node = nodes - 2; node >= 0; --node) {
    const int32_t first = fmdp_first_message[node];
    m = fmdp_offsets[fmdp_from_parent[node] + taken[fmdp_parent[node]]];
    taken[node] = chosen[first + m] * (fmdp_first_message[node + 1] - first) + m;
    listed[node] = fmdp_first_listed[node] + chosen[first + m];
  }
  return !(messages[fmdp_first_message[nodes - 1]] < -DBL_MAX);
}
