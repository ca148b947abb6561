/* The number of the leaf that a state leads to. An odd edge ends in a leaf, and an even one in a node. */
FMDP_KERNEL uint32_t fmdp_find_leaf(uint32_t edge, const int* state) {
  while (edge % 2 == 0) edge = fmdp_nodes[edge / 2 + 1 + state[fmdp_nodes[edge / 2]]];
  return edge / 2;
}
