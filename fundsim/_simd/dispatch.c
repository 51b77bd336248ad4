/* Which builds of the kernels this CPU can run. */
#include "kernels.h"

extern const Kernels fundsim_portable, fundsim_avx2, fundsim_avx512, fundsim_neon;

#if defined(FUNDSIM_X86) && defined(_WIN32)
#include <windows.h>
#define HAS_AVX2 IsProcessorFeaturePresent(PF_AVX2_INSTRUCTIONS_AVAILABLE)
#define HAS_AVX512 IsProcessorFeaturePresent(PF_AVX512F_INSTRUCTIONS_AVAILABLE)
#elif defined(FUNDSIM_X86)
#define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define HAS_AVX512 (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw"))
#endif

const Kernels *fundsim_kernels(int index)
{
    if (index == 0) return &fundsim_portable;
#if defined(FUNDSIM_X86)
    if (index == 1 && HAS_AVX2) return &fundsim_avx2;
    if (index == 2 && HAS_AVX2 && HAS_AVX512) return &fundsim_avx512;
#elif defined(FUNDSIM_ARM)
    if (index == 1) return &fundsim_neon;
#endif
    return NULL;
}
