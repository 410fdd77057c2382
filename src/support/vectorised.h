#pragma once

// This attribute compiles a function a second time, for AVX with FMA. The loader picks the version
// that the processor can run.
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__) && \
    !defined(__INTEL_COMPILER)
#define MULTIPOLE_BC_VECTORISED __attribute__((target_clones("fma", "default")))
#else
#define MULTIPOLE_BC_VECTORISED
#endif
