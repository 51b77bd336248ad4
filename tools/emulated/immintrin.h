/* The few AVX-512 intrinsics that lanes.h uses, lane by lane, so that the 16-lane kernels can be
 * checked on a CPU without them. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#define VECTOR(name, type, bytes) typedef type name __attribute__((vector_size(bytes)))
VECTOR(__m512i, long long, 64);
VECTOR(m512, float, 64);
VECTOR(m512d, double, 64);
VECTOR(m512s, int32_t, 64);
VECTOR(m256, float, 32);
VECTOR(m256s, int32_t, 32);

#define LANEWISE(type, count, value) \
    ({ type out; for (int i = 0; i < (count); i++) out[i] = (value); out; })
#define LOAD(type, from) ({ type in; memcpy(&in, from, sizeof in); in; })
#define SIGNED(x) ((m512s)(x))

#define _mm512_sqrt_ps(x) LANEWISE(m512, 16, sqrtf(x[i]))
#define _mm512_sqrt_pd(x) LANEWISE(m512d, 8, sqrt(x[i]))
#define _mm512_min_pd(a, b) LANEWISE(m512d, 8, a[i] < b[i] ? a[i] : b[i])
#define _mm512_max_pd(a, b) LANEWISE(m512d, 8, a[i] > b[i] ? a[i] : b[i])
#define _mm512_fmadd_ps(a, b, c) LANEWISE(m512, 16, fmaf(a[i], b[i], c[i]))
#define _mm512_fmadd_pd(a, b, c) LANEWISE(m512d, 8, fma(a[i], b[i], c[i]))
#define _mm512_cvtps_epi32(x) LANEWISE(m512s, 16, lrintf(x[i]))
#define _mm512_mul_epu32(a, b) LANEWISE(__m512i, 8, (uint64_t)(uint32_t)(a)[i] * (uint32_t)(b)[i])
#define _mm512_min_epi32(a, b) LANEWISE(m512s, 16, fmin(SIGNED(a)[i], SIGNED(b)[i]))
#define _mm512_max_epi32(a, b) LANEWISE(m512s, 16, fmax(SIGNED(a)[i], SIGNED(b)[i]))
#define _mm512_cvtps_pd(x) __builtin_convertvector(x, m512d)
#define _mm512_cvtepi32_pd(x) __builtin_convertvector(x, m512d)
#define _mm256_loadu_ps(from) LOAD(m256, from)
#define _mm256_loadu_si256(from) LOAD(m256s, from)
#define _mm512_test_epi32_mask(a, b) \
    ({ int bits = 0; for (int i = 0; i < 16; i++) bits |= (SIGNED((a) & (b))[i] != 0) << i; bits; })
