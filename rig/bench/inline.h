#pragma once

/* For the innermost loops, where the compiler's own choice costs measurable time. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))
