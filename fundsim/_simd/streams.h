/* Random streams, one in each lane.
 *
 * Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011) turns the key and a stream's name into the
 * state of xoshiro128+ (Blackman and Vigna, 2021). Any stream can thus be opened directly. */

typedef struct { vu a, b, c, d; } Stream;

INLINE Stream philox(uint64_t key, Stream x)
{
    uint32_t key_low = (uint32_t)key, key_high = (uint32_t)(key >> 32);
    EACH(round, 10) {
        vu high_a, low_a = multiply_wide(x.a, splat_u(0xD2511F53u), &high_a);
        vu high_c, low_c = multiply_wide(x.c, splat_u(0xCD9E8D57u), &high_c);
        x = (Stream){high_c ^ x.b ^ key_low, low_c, high_a ^ x.d ^ key_high, low_a};
        key_low += 0x9E3779B9u;
        key_high += 0xBB67AE85u;
    }
    return x;
}

/* The streams numbered first, first + 1, ... of one path. */
INLINE Stream open_within_path(uint64_t key, Purpose purpose, uint64_t path, uint32_t first)
{
    vu low = splat_u((uint32_t)path), high = splat_u((uint32_t)(path >> 32));
    return philox(key, (Stream){lane_numbers() + first, low, high, splat_u(purpose)});
}

/* The stream numbered `index` of each of the paths first, first + 1, ... */
INLINE Stream open_across_paths(uint64_t key, Purpose purpose, uint64_t first, uint32_t index)
{
    vu low = lane_numbers() + (uint32_t)first;
    vu high = (uint32_t)(first >> 32) - MASK(vu, low < splat_u((uint32_t)first));
    return philox(key, (Stream){splat_u(index), low, high, splat_u(purpose)});
}

INLINE vu next_bits(Stream *s)
{
    vu bits = s->a + s->d, shifted = s->b << 9;
    s->c ^= s->a;
    s->d ^= s->b;
    s->b ^= s->c;
    s->a ^= s->d;
    s->c ^= shifted;
    s->d = rotate(s->d, 11);
    return bits;
}

/* The inverse of next_bits. Period 1 always starts at a stream's opening state, and a warm-up
 * steps back from there, so that rules with different warm-ups see the same hours. */
INLINE void step_back(Stream *s)
{
    vu d_xor_b = rotate(s->d, 21), b = s->b ^ s->c;
    b ^= b << 9;
    b ^= b << 18;
    s->a ^= d_xor_b;
    s->c = s->b ^ b ^ s->a;
    s->b = b;
    s->d = d_xor_b ^ b;
}

/* A whole number below `count`. */
INLINE vu next_below(Stream *s, vu count)
{
    vu high;
    multiply_wide(next_bits(s), count, &high);
    return high;
}

/* Box and Muller's radius, sqrt(-2 ln u), for u = (the top 31 bits + 1/2) / 2^31; at most 6.6604.
 * With u = m 2^e and m within a factor sqrt(2) of 1, ln m = 2 atanh((m - 1) / (m + 1)). */
INLINE vf radius(vu bits)
{
    const uint32_t root_half = 0x3F3504F3u, fraction = 0x007FFFFFu;
    vu split = bits_f(to_float(bits >> 1) + 0.5f) - (root_half + (31u << 23));
    vf e = to_float(split & ~fraction), m = from_bits_f((split & fraction) + root_half);
    vf s = (m - 1.0f) / (m + 1.0f), s2 = s * s;
    vf of_m = s * (-4.000000477f + s2 * (-1.333044410f + s2 * -8.259276748e-1f));
    return sqrt_f(e * (-1.386294361f / 8388608) + of_m);
}

typedef struct { vf first, second; } Pair;

/* The point at distance r in a random direction. The top bit picks the left or right half of the
 * circle, and the others an angle x pi/2 within it. */
INLINE Pair turn(vf r, vu bits)
{
    vf x = to_float(bits << 1) * (1.0f / 2147483648.0f), x2 = x * x, x4 = x2 * x2;
    vf sine = (1.570791006f + x2 * -6.458928585e-1f)
              + x4 * (7.943434268e-2f + x2 * -4.333093762e-3f);
    vf cosine = (9.999999404e-1f + x2 * -1.233698249f)
                + x4 * ((2.536507547e-1f + x2 * -2.081062645e-2f) + x4 * 8.581904112e-4f);
    return (Pair){r * from_bits_f(bits_f(cosine) ^ (bits & 0x80000000u)), r * (x * sine)};
}

/* Pairs are made a batch at a time, a stage at a time. One loop over all the stages would be a
 * single chain of dependent operations too long for the CPU to overlap with the next. */
enum { BATCH = 16 };
typedef struct { vf radius[BATCH]; vu angle[BATCH]; } Polar;

/* Up to BATCH pairs of normals with standard deviation sd, ready for `turn`. */
INLINE void draw_polar(Stream *s, int pairs, vf sd, Polar *polar)
{
    vu bits[BATCH];
    for (int i = 0; i < pairs; i++) {
        bits[i] = next_bits(s);
        polar->angle[i] = next_bits(s);
    }
    for (int i = 0; i < pairs; i++) polar->radius[i] = radius(bits[i]) * sd;
}

INLINE int batch_size(int draws_left)
{
    return draws_left < 2 * BATCH ? (draws_left + 1) / 2 : BATCH;
}

/* A tile of standard normals: `before` rows behind each stream's opening state, an even number,
 * and `after` rows from it on. One more row may be written. */
static void normals(uint64_t key, Purpose purpose, uint64_t first_path, int before, int after,
                    float *tile)
{
    for (int lane = 0; lane < TILE; lane += LANES) {
        Stream stream = open_across_paths(key, purpose, first_path + lane, 0);
        float *out = tile + lane;
        for (int i = 0; i < before; i++) step_back(&stream);
        for (int left = before + after; left > 0; left -= 2 * BATCH) {
            Polar polar;
            int pairs = batch_size(left);
            draw_polar(&stream, pairs, splat_f(1), &polar);
            for (int i = 0; i < pairs; i++, out += 2 * TILE) {
                Pair pair = turn(polar.radius[i], polar.angle[i]);
                store_f(out, pair.first);
                store_f(out + TILE, pair.second);
            }
        }
    }
}

/* One uniform of 52 bits, strictly between 0 and 1, from each of a path's first `count` names. */
static void uniforms(uint64_t key, Purpose purpose, uint64_t path, uint32_t count, double *out)
{
    for (uint32_t first = 0; first < count; first += LANES) {
        uint32_t high[LANES], low[LANES];
        Stream bits = open_within_path(key, purpose, path, first);
        store_u(high, bits.a);
        store_u(low, bits.b >> 12);
        for (uint32_t i = 0; i < LANES && first + i < count; i++)
            out[first + i] = (high[i] * 1048576.0 + low[i] + 0.5) / 4503599627370496.0;
    }
}
