/* The kernels for AVX-512. */
#include "kernels.h"

#ifdef FUNDSIM_X86
#define ISA avx512
#define ISA_AVX512
#define ISA_TARGET "avx512f,avx512bw,avx2,fma"
#include "build.h"
#endif
