/* Vector types, and the few operations on them that C's operators cannot say.
 *
 * vu, vi and vf hold LANES unsigned, signed and single-precision numbers; vd holds DOUBLES
 * doubles. In plain C each is one number. A mask is a vu with all bits set where a test holds.
 * The build forbids contraction, so every instruction set rounds alike except in `fused`,
 * which only the bivariate normal and the asymptotic engine use. */

#if defined(ISA_AVX512)
#define LANES 16
#define X86(name) _mm512_##name
typedef __m512i x86_ints;
#elif defined(ISA_AVX2)
#define LANES 8
#define X86(name) _mm256_##name
typedef __m256i x86_ints;
#elif defined(ISA_SSE2)
#define LANES 4
#define X86(name) _mm_##name
typedef __m128i x86_ints;
#elif defined(ISA_NEON)
#define LANES 4
#else
#define LANES 1
#endif

#if LANES > 1
#define DOUBLES (LANES / 2)
#define INLINE static inline __attribute__((always_inline))
#define APART static __attribute__((noinline)) /* keeps a rare step out of a hot loop's way */
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#define PARTLY_UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 24")
#define PARTLY_UNROLLED _Pragma("GCC unroll 4")
#endif
typedef uint32_t vu __attribute__((vector_size(4 * LANES)));
typedef int32_t vi __attribute__((vector_size(4 * LANES)));
typedef float vf __attribute__((vector_size(4 * LANES)));
typedef double vd __attribute__((vector_size(4 * LANES)));
typedef uint64_t vq __attribute__((vector_size(4 * LANES)));
#define SPLAT(type, x) ((x) - (type){0})
#define MASK(type, test) ((type)(test))
#define RARELY(test) __builtin_expect(test, 0)
#define CONVERT(type, x) __builtin_convertvector(x, type)
#else
#define DOUBLES 1
#define INLINE static inline
#define APART static
#define UNROLLED
#define PARTLY_UNROLLED
typedef uint32_t vu;
typedef int32_t vi;
typedef float vf;
typedef double vd;
typedef uint64_t vq;
#define SPLAT(type, x) ((type)(x))
#define MASK(type, test) ((type)0 - (type)(test))
#define RARELY(test) (test)
#define CONVERT(type, x) ((type)(x))
#endif

#define EACH(i, count) UNROLLED for (int i = 0; i < (count); i++)

/* Loads, stores and reinterpretations go through memcpy, which compiles to one instruction. */
#define LOADER(name, type) \
    INLINE type name(const void *from) { type x; memcpy(&x, from, sizeof x); return x; }
LOADER(load_u, vu)
LOADER(load_f, vf)
LOADER(load_d, vd)
LOADER(load_q, vq)
INLINE void store_u(void *to, vu x) { memcpy(to, &x, sizeof x); }
INLINE void store_f(void *to, vf x) { memcpy(to, &x, sizeof x); }
INLINE void store_d(void *to, vd x) { memcpy(to, &x, sizeof x); }
INLINE vu bits_f(vf x) { return load_u(&x); }
INLINE vq bits_d(vd x) { return load_q(&x); }
INLINE vf from_bits_f(vu x) { return load_f(&x); }
INLINE vd from_bits_d(vq x) { return load_d(&x); }

INLINE vu splat_u(uint32_t x) { return SPLAT(vu, x); }
INLINE vf splat_f(float x) { return SPLAT(vf, x); }
INLINE vd splat_d(double x) { return SPLAT(vd, x); }

INLINE vu lane_numbers(void)
{
    static const uint32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load_u(numbers);
}

/* Integers are unsigned so that sums wrap; these read them as signed. */
INLINE vu greater(vu a, vu b) { return MASK(vu, (vi)a > (vi)b); }
INLINE vu equal(vu a, vu b) { return MASK(vu, a == b); }
INLINE vf to_float(vu x) { return CONVERT(vf, (vi)x); }
INLINE vq below(vd a, vd b) { return MASK(vq, a < b); }

INLINE vu choose(vu mask, vu yes, vu no) { return (mask & yes) | (~mask & no); }
INLINE vd choose_d(vq mask, vd yes, vd no)
{
    return from_bits_d((mask & bits_d(yes)) | (~mask & bits_d(no)));
}
INLINE vd abs_d(vd x) { return from_bits_d(bits_d(x) << 1 >> 1); }
INLINE vu rotate(vu x, int left) { return x << left | x >> (32 - left); }

#if defined(X86)
INLINE vf sqrt_f(vf x) { return X86(sqrt_ps)(x); }
INLINE vd sqrt_d(vd x) { return X86(sqrt_pd)(x); }
INLINE vd min_d(vd a, vd b) { return X86(min_pd)(a, b); }
INLINE vd max_d(vd a, vd b) { return X86(max_pd)(a, b); }
INLINE vu nearest(vf x) { return (vu)X86(cvtps_epi32)(x); }
INLINE vq low_product(vq a, vq b) { return (vq)X86(mul_epu32)((x86_ints)a, (x86_ints)b); }
#elif defined(ISA_NEON)
INLINE vf sqrt_f(vf x) { return vsqrtq_f32(x); }
INLINE vd sqrt_d(vd x) { return vsqrtq_f64(x); }
INLINE vd min_d(vd a, vd b) { return vminq_f64(a, b); }
INLINE vd max_d(vd a, vd b) { return vmaxq_f64(a, b); }
INLINE vu nearest(vf x) { return (vu)vcvtnq_s32_f32(x); }
INLINE vq low_product(vq a, vq b)
{
    return (vq)vmull_u32(vmovn_u64((uint64x2_t)a), vmovn_u64((uint64x2_t)b));
}
#else
INLINE vf sqrt_f(vf x) { return sqrtf(x); }
INLINE vd sqrt_d(vd x) { return sqrt(x); }
INLINE vd min_d(vd a, vd b) { return a < b ? a : b; }
INLINE vd max_d(vd a, vd b) { return a > b ? a : b; }
INLINE vu nearest(vf x) { return (vu)lrintf(x); }
#endif

#if defined(ISA_AVX512) || defined(ISA_AVX2)
INLINE vd fused(vd a, vd b, vd c) { return X86(fmadd_pd)(a, b, c); }
INLINE vu least(vu a, vu b) { return (vu)X86(min_epi32)((x86_ints)a, (x86_ints)b); }
INLINE vu most(vu a, vu b) { return (vu)X86(max_epi32)((x86_ints)a, (x86_ints)b); }
#elif defined(ISA_NEON)
INLINE vd fused(vd a, vd b, vd c) { return vfmaq_f64(c, a, b); }
INLINE vu least(vu a, vu b) { return (vu)vminq_s32((vi)a, (vi)b); }
INLINE vu most(vu a, vu b) { return (vu)vmaxq_s32((vi)a, (vi)b); }
#else
INLINE vd fused(vd a, vd b, vd c) { return a * b + c; }
INLINE vu least(vu a, vu b) { return choose(greater(a, b), b, a); }
INLINE vu most(vu a, vu b) { return choose(greater(a, b), a, b); }
#endif

/* a b + c, rounded once, on every CPU. Without the instruction, the sum in double precision rounds
 * to the same float unless it lands exactly between two, which the C library then settles. */
#if defined(ISA_AVX512) || defined(ISA_AVX2)
INLINE vf fused_f(vf a, vf b, vf c) { return X86(fmadd_ps)(a, b, c); }
#elif defined(ISA_NEON)
INLINE vf fused_f(vf a, vf b, vf c) { return vfmaq_f32(c, a, b); }
#elif defined(ISA_SSE2)
static __attribute__((noinline, cold)) vf fused_slowly(vf a, vf b, vf c)
{
    EACH(i, LANES) c[i] = fmaf(a[i], b[i], c[i]);
    return c;
}

INLINE vd upper_half(vf x) { return _mm_cvtps_pd(_mm_movehl_ps(x, x)); }

INLINE vf fused_f(vf a, vf b, vf c)
{
    vd low = _mm_cvtps_pd(a) * _mm_cvtps_pd(b) + _mm_cvtps_pd(c);
    vd high = upper_half(a) * upper_half(b) + upper_half(c);
    vu dropped = (vu)_mm_shuffle_ps((vf)low, (vf)high, _MM_SHUFFLE(2, 0, 2, 0)) << 3;
    if (_mm_movemask_ps((vf)equal(dropped, splat_u(0x80000000u)))) return fused_slowly(a, b, c);
    return _mm_movelh_ps(_mm_cvtpd_ps(low), _mm_cvtpd_ps(high));
}
#else
INLINE vf fused_f(vf a, vf b, vf c)
{
#ifndef FP_FAST_FMAF
    double sum = (double)a * b + c;
    if ((vu)bits_d(sum) << 3 != 0x80000000u) return (float)sum;
#endif
    return fmaf(a, b, c);
}
#endif

/* Whether a mask holds in any lane. */
#if defined(ISA_AVX512)
INLINE int any(vu mask) { return _mm512_test_epi32_mask((x86_ints)mask, (x86_ints)mask); }
#elif defined(X86)
INLINE int any(vu mask) { return X86(movemask_ps)((vf)mask); }
#elif defined(ISA_NEON)
INLINE int any(vu mask) { return vmaxvq_u32(mask) != 0; }
#else
INLINE int any(vu mask) { return mask != 0; }
#endif

/* Both halves of the 64-bit product. */
INLINE vu multiply_wide(vu a, vu b, vu *high)
{
#if LANES > 1
    vq even = low_product((vq)a, (vq)b), odd = low_product((vq)a >> 32, (vq)b >> 32);
    *high = (vu)(even >> 32 | (odd & 0xFFFFFFFF00000000u));
    return (vu)((even & 0xFFFFFFFFu) | odd << 32);
#else
    *high = (vu)((vq)a * b >> 32);
    return a * b;
#endif
}

INLINE vu gather(const int32_t *table, vu index)
{
    uint32_t lanes[LANES];
    store_u(lanes, index);
    EACH(i, LANES) lanes[i] = (uint32_t)table[lanes[i]];
    return load_u(lanes);
}

/* DOUBLES floats, or signed integers, widened to doubles. */
#if defined(ISA_AVX512)
INLINE vd widen_f(const float *x) { return _mm512_cvtps_pd(_mm256_loadu_ps(x)); }
INLINE vd widen_i(const void *x) { return _mm512_cvtepi32_pd(_mm256_loadu_si256(x)); }
#elif defined(ISA_AVX2)
INLINE vd widen_f(const float *x) { return _mm256_cvtps_pd(_mm_loadu_ps(x)); }
INLINE vd widen_i(const void *x) { return _mm256_cvtepi32_pd(_mm_loadu_si128(x)); }
#else
#define WIDENER(name, pointee, type) \
    INLINE vd name(const pointee *x) \
    { \
        type narrow[DOUBLES]; \
        double wide[DOUBLES]; \
        memcpy(narrow, x, sizeof narrow); \
        EACH(i, DOUBLES) wide[i] = narrow[i]; \
        return load_d(wide); \
    }
WIDENER(widen_f, float, float)
WIDENER(widen_i, void, int32_t)
#endif

/* The sum of `count` vectors' lanes. Adding the upper half to the lower, over and over, gives
 * the same order of additions at every width. Overwrites x. */
INLINE double fold(vd *x, int count)
{
    double lanes[DOUBLES];
    UNROLLED for (int half = count / 2; half; half /= 2) EACH(i, half) x[i] += x[i + half];
    store_d(lanes, x[0]);
    UNROLLED for (int half = DOUBLES / 2; half; half /= 2) EACH(i, half) lanes[i] += lanes[i + half];
    return lanes[0];
}
