/* Vectors of 16-bit numbers, and the turning of a table's rows into a vector for each column.
 *
 * Each operation comes in two widths under matching names, so that cover.h is written once. As in
 * lanes.h, lanes are unsigned so that sums wrap, and comparisons read them as signed. */

#if LANES > 1
#define SHORTS (2 * LANES)
typedef uint16_t vh __attribute__((vector_size(4 * LANES)));
typedef int16_t vs __attribute__((vector_size(4 * LANES)));
#else
#define SHORTS 1
typedef uint16_t vh;
typedef int16_t vs;
#endif

/* A number as it fills a 32-bit word, which is quicker to broadcast than half of one. */
INLINE uint32_t word_narrow(int32_t x) { return (uint16_t)x * 0x10001u; }
INLINE uint32_t word_wide(int32_t x) { return (uint32_t)x; }

LOADER(load_narrow, vh)
INLINE vh greater_narrow(vh a, vh b) { return MASK(vh, (vs)a > (vs)b); }
INLINE vh equal_narrow(vh a, vh b) { return MASK(vh, a == b); }
#define load_wide load_u
#define greater_wide greater
#define equal_wide equal
#define least_wide least
#define most_wide most
#define choose_wide choose
INLINE vu unless_wide(vu mask, vu x) { return ~mask & x; }

/* `add` stops at the largest number. `pairs` adds neighbours into 32 bits. `share` is a b / 2^15,
 * rounded to the nearest. */
#if defined(X86)
#define ON_SHORTS(type, name, operation) \
    INLINE type name(vh a, vh b) { return (type)X86(operation)((x86_ints)a, (x86_ints)b); }
ON_SHORTS(vh, least_narrow, min_epi16)
ON_SHORTS(vh, most_narrow, max_epi16)
ON_SHORTS(vh, add_narrow, adds_epi16)
ON_SHORTS(vh, zip_low_narrow, unpacklo_epi16)
ON_SHORTS(vh, zip_high_narrow, unpackhi_epi16)
ON_SHORTS(vu, dot_pairs, madd_epi16)
INLINE vu pairs_narrow(vh x) { return dot_pairs(x, (vh)splat_u(word_narrow(1))); }
INLINE vu zip_low_wide(vu a, vu b) { return (vu)X86(unpacklo_epi32)((x86_ints)a, (x86_ints)b); }
INLINE vu zip_high_wide(vu a, vu b) { return (vu)X86(unpackhi_epi32)((x86_ints)a, (x86_ints)b); }
#if defined(ISA_SSE2)
ON_SHORTS(vh, high_product, mulhi_epi16)
INLINE vh share(vh a, vh b) { return (high_product(a, b) << 1) + (((a * b >> 14) + 1) >> 1); }
#else
ON_SHORTS(vh, share, mulhrs_epi16)
#endif
#elif defined(ISA_NEON)
INLINE vh least_narrow(vh a, vh b) { return (vh)vminq_s16((vs)a, (vs)b); }
INLINE vh most_narrow(vh a, vh b) { return (vh)vmaxq_s16((vs)a, (vs)b); }
INLINE vh add_narrow(vh a, vh b) { return (vh)vqaddq_s16((vs)a, (vs)b); }
INLINE vh zip_low_narrow(vh a, vh b) { return vzip1q_u16(a, b); }
INLINE vh zip_high_narrow(vh a, vh b) { return vzip2q_u16(a, b); }
INLINE vu pairs_narrow(vh x) { return (vu)vpaddlq_s16((vs)x); }
INLINE vu zip_low_wide(vu a, vu b) { return vzip1q_u32(a, b); }
INLINE vu zip_high_wide(vu a, vu b) { return vzip2q_u32(a, b); }
INLINE vh share(vh a, vh b) { return (vh)vqrdmulhq_s16((vs)a, (vs)b); }
#else
INLINE vh least_narrow(vh a, vh b) { return (vs)a < (vs)b ? a : b; }
INLINE vh most_narrow(vh a, vh b) { return (vs)a > (vs)b ? a : b; }
INLINE vh add_narrow(vh a, vh b)
{
    const int32_t sum = (vs)a + (vs)b;
    return (vh)(sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum);
}
INLINE vu pairs_narrow(vh x) { return (vu)(vs)x; }
INLINE vh share(vh a, vh b) { return (vh)((vu)((vs)a * (vs)b + 0x4000) >> 15); }
#endif
#if defined(ISA_AVX2) /* where the compiler would not find these single instructions */
INLINE vh unless_narrow(vh mask, vh x) { return (vh)_mm256_andnot_si256((x86_ints)mask, (x86_ints)x); }
INLINE vh choose_narrow(vh mask, vh yes, vh no)
{
    return (vh)_mm256_blendv_epi8((x86_ints)no, (x86_ints)yes, (x86_ints)mask);
}
#else
INLINE vh unless_narrow(vh mask, vh x) { return ~mask & x; }
INLINE vh choose_narrow(vh mask, vh yes, vh no) { return (mask & yes) | (~mask & no); }
#endif
INLINE vu add_wide(vu a, vu b) { return a + b; }
INLINE vu pairs_wide(vu x) { return x; }

/* Hours times a multiplier, which `factor` has prepared. Narrow hours come doubled, and their
 * multiplier is below 2. */
INLINE uint32_t factor_narrow(float multiplier)
{
    return word_narrow((int32_t)(multiplier * 16384.0 + 0.5));
}
INLINE uint32_t factor_wide(float multiplier)
{
    uint32_t bits;
    memcpy(&bits, &multiplier, sizeof bits);
    return bits;
}
#define scaled_narrow share
INLINE vu scaled_wide(vu hours, vu factor) { return nearest(to_float(hours) * from_bits_f(factor)); }

#if LANES > 1
/* A vector whose q-th 16 bytes come from the row numbered rows[q * step]. */
INLINE vu load_rows(const char *table, size_t row_bytes, const uint32_t *rows, int step)
{
#define PART(q) _mm_loadu_si128((const __m128i *)(table + rows[q * step] * row_bytes))
#if defined(ISA_AVX512)
    x86_ints half = _mm512_inserti32x4(_mm512_castsi128_si512(PART(0)), PART(1), 1);
    return (vu)_mm512_inserti32x4(_mm512_inserti32x4(half, PART(2), 2), PART(3), 3);
#elif defined(ISA_AVX2)
    return (vu)_mm256_inserti128_si256(_mm256_castsi128_si256(PART(0)), PART(1), 1);
#else
    (void)step;
    return load_u(table + rows[0] * row_bytes);
#endif
#undef PART
}

/* Fills a vector for each of the `count` columns in the first 16 bytes of the lanes' rows. Shuffling
 * the vectors' two halves together, once for each bit of the index, transposes them. */
#define TURNER(width, type, count) \
    INLINE void turn_##width(const char *table, size_t row_bytes, const uint32_t *rows, type *columns) \
    { \
        type mixed[count]; \
        EACH(i, count) columns[i] = (type)load_rows(table, row_bytes, rows + i, count); \
        UNROLLED for (int bit = 1; bit < count; bit *= 2) { \
            EACH(i, count / 2) { \
                mixed[2 * i] = zip_low_##width(columns[i], columns[i + count / 2]); \
                mixed[2 * i + 1] = zip_high_##width(columns[i], columns[i + count / 2]); \
            } \
            EACH(i, count) columns[i] = mixed[i]; \
        } \
    }
#else
#define TURNER(width, type, count) \
    INLINE void turn_##width(const char *table, size_t row_bytes, const uint32_t *rows, type *columns) \
    { \
        memcpy(columns, table + rows[0] * row_bytes, 16); \
    }
#endif
TURNER(narrow, vh, 8)
TURNER(wide, vu, 4)
