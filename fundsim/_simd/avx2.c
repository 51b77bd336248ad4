/* The kernels for AVX2 with fused multiply-add. */
#include "kernels.h"

#ifdef FUNDSIM_X86
#define ISA avx2
#define ISA_AVX2
#define ISA_TARGET "avx2,fma"
#include "build.h"
#endif
