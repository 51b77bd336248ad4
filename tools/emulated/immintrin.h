/* The few AVX-512 intrinsics that the kernels use, lane by lane, so that the 16-lane kernels can be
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

VECTOR(__m128i, long long, 16);
VECTOR(m512h, int16_t, 64);

/* Each operand is evaluated once, and seen as an array `p` or `q` of the given vector type. */
#define BOTH(in, out, count, x, y, value) \
    ({ in p = (in)(x), q = (in)(y); (void)p, (void)q; LANEWISE(out, count, value); })
#define SHORTWISE(x, y, value) BOTH(m512h, m512h, 32, x, y, value)
/* Lane i of the lower or upper halves of each 16 bytes, which hold n lanes, shuffled together. */
#define ZIPPED(n, upper) (i % 2 ? q : p)[i / n * n + upper * n / 2 + i % n / 2]

#define _mm512_min_ps(x, y) BOTH(m512, m512, 16, x, y, p[i] < q[i] ? p[i] : q[i])
#define _mm512_max_ps(x, y) BOTH(m512, m512, 16, x, y, p[i] > q[i] ? p[i] : q[i])
#define _mm512_min_epi16(x, y) SHORTWISE(x, y, p[i] < q[i] ? p[i] : q[i])
#define _mm512_max_epi16(x, y) SHORTWISE(x, y, p[i] > q[i] ? p[i] : q[i])
#define _mm512_adds_epi16(x, y) SHORTWISE(x, y, fmax(fmin(p[i] + q[i], INT16_MAX), INT16_MIN))
#define _mm512_mulhrs_epi16(x, y) SHORTWISE(x, y, (((p[i] * q[i]) >> 14) + 1) >> 1)
#define _mm512_madd_epi16(x, y) \
    BOTH(m512h, m512s, 16, x, y, p[2 * i] * q[2 * i] + p[2 * i + 1] * q[2 * i + 1])
#define _mm512_unpacklo_epi16(x, y) SHORTWISE(x, y, ZIPPED(8, 0))
#define _mm512_unpackhi_epi16(x, y) SHORTWISE(x, y, ZIPPED(8, 1))
#define _mm512_unpacklo_epi32(x, y) BOTH(m512s, m512s, 16, x, y, ZIPPED(4, 0))
#define _mm512_unpackhi_epi32(x, y) BOTH(m512s, m512s, 16, x, y, ZIPPED(4, 1))
#define _mm_loadu_si128(from) LOAD(__m128i, from)

static inline __m512i _mm512_inserti32x4(__m512i whole, __m128i part, int place)
{
    memcpy((char *)&whole + 16 * place, &part, 16);
    return whole;
}
static inline __m512i _mm512_castsi128_si512(__m128i x) { return _mm512_inserti32x4((__m512i){0}, x, 0); }
