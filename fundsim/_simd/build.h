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
#include "shorts.h"
#include "singles.h"
#include "streams.h"
#include "gaussian.h"
#include "indicators.h"
#include "jobs.h"
#include "gang.h"
#include "hours.h"
#include "banks.h"
#include "workers.h"
#include "careers.h"

#define V vh
#define NUMBER int16_t
#define OP(name) name##_narrow
#include "cover.h"
#define V vu
#define NUMBER int32_t
#define OP(name) name##_wide
#include "cover.h"

#include "markets.h"
#include "ledger.h"
#include "claims.h"
#include "surrogate.h"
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
    NAME(ISA),
    workers, workers_abreast, project_narrow, project_wide,
    normals, uniforms, swings, powers, growth,
    claims_due, draw_claims, approximate_claims, book, scan,
    summaries, foresee, correlate, conditional,
    bivariate, covariance, count_uniform, count_normal,
};
