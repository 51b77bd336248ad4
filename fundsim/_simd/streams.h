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
