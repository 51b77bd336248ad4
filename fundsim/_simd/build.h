/* Compiles every kernel for the instruction set that the including file names. */
#include <math.h>
#include <string.h>
#if defined(FUNDSIM_X86)
#include <immintrin.h>
#elif defined(ISA_NEON)
#include <arm_neon.h>
#endif

#define QUOTED(text) #text
#define PRAGMA(text) _Pragma(QUOTED(text))

#if defined(ISA_TARGET) && defined(__clang__)
PRAGMA(clang attribute push(__attribute__((target(ISA_TARGET))), apply_to = function))
#elif defined(ISA_TARGET)
PRAGMA(GCC target(ISA_TARGET))
#endif

#include "lanes.h"
#include "tables.h"

/* Each header builds on those before it. */
#include "streams.h"
#include "gaussian.h"
#include "indicators.h"
#include "gang.h"
#include "hours.h"
#include "banks.h"
#include "workers.h"
#include "paths.h"
#include "normal.h"
#include "tail.h"
#include "bivariate.h"
#include "conditional.h"

#if defined(ISA_TARGET) && defined(__clang__)
#pragma clang attribute pop
#endif

#define JOINED(left, right) left##right
#define TABLE(isa) JOINED(fundsim_, isa)
#define NAME(isa) QUOTED(isa)

const Kernels TABLE(ISA) = {
    NAME(ISA),   workers, workers_abreast, normals,    uniforms,      correlate,
    conditional, scan,    bivariate,       covariance, count_uniform, count_normal,
};
