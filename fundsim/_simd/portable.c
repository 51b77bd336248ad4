/* The kernels for any CPU: plain C, or the SSE2 that every x86-64 has. */
#include "kernels.h"

#define ISA portable
#ifdef FUNDSIM_X86
#define ISA_SSE2
#endif
#include "build.h"
