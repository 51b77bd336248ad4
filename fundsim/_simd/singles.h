/* The exponential and the logarithm in single precision, good to about 2e-7. They use nothing that
 * rounds differently from one CPU to another. */

INLINE vf choose_f(vu mask, vf yes, vf no)
{
    return from_bits_f(choose(mask, bits_f(yes), bits_f(no)));
}
#if defined(X86)
INLINE vf min_f(vf a, vf b) { return X86(min_ps)(a, b); }
INLINE vf max_f(vf a, vf b) { return X86(max_ps)(a, b); }
#else
INLINE vf min_f(vf a, vf b) { return choose_f(MASK(vu, a < b), a, b); }
INLINE vf max_f(vf a, vf b) { return choose_f(MASK(vu, a > b), a, b); }
#endif

/* The argument is held within 55 of zero, so that products of results stay finite. */
INLINE vf exp_f(vf x)
{
    x = max_f(min_f(x, splat_f(55)), splat_f(-55));
    const vu twos = nearest(x * 1.44269504f);
    const vf r = x - to_float(twos) * 0.693359375f + to_float(twos) * 2.12194440e-4f, rr = r * r;
    const vf odd = (rr * (1.0f / 5040) + 1.0f / 120) * rr + 1.0f / 6;
    const vf even = (rr * (1.0f / 720) + 1.0f / 24) * rr + 0.5f;
    return from_bits_f(bits_f(1.0f + (r + rr * (even + r * odd))) + (twos << 23));
}

/* For a positive normal number. With x = m 2^n and m near 1, ln m = 2 atanh((m - 1) / (m + 1)). */
INLINE vf log_f(vf x)
{
    const vu shifted = bits_f(x) + (0x3F800000u - 0x3F3504F3u);
    const vf m = from_bits_f((shifted & 0x007FFFFFu) + 0x3F3504F3u);
    const vf s = (m - 1.0f) / (m + 1.0f), ss = s * s;
    const vf series = (((ss * (2.0f / 9) + 2.0f / 7) * ss + 2.0f / 5) * ss + 2.0f / 3) * ss + 2.0f;
    return to_float((shifted >> 23) - 127) * 0.693147181f + s * series;
}

/* Loops over a tile's row: a lane at a time, which compilers turn into vectors, or by vectors. */
#define EACH_LANE(lane) for (int lane = 0; lane < TILE; lane++)
#define EACH_VECTOR(lane) for (int lane = 0; lane < TILE; lane += LANES)
