/* The kernels for NEON. */
#include "kernels.h"

#ifdef FUNDSIM_ARM
#define ISA neon
#define ISA_NEON
#include "build.h"
#endif
