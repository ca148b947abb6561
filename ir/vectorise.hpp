// Marks a hot loop to be compiled for several instruction sets, of which the loader picks one.
#pragma once

// Only glibc's loader chooses. ThreadSanitizer starts after it has, and crashes in the chooser.
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) && \
    !defined(__SANITIZE_ADDRESS__)
#define FMDP_VECTORISED \
  __attribute__((target_clones("default", "avx2", "avx512f"), optimize("O3", "fp-contract=off")))
#else
#define FMDP_VECTORISED
#endif
