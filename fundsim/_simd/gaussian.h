/* Normal draws, in single precision, by the method of Box and Muller (1958).
 *
 * They are made for a group of streams and a batch of pairs at a time. bench/coefficients.py
 * derives the polynomials. */

enum {
    GROUP = 2,  /* vectors of streams in flight */
    BATCH = 16, /* draws from each stream */
    TILE_GROUP = TILE / LANES < GROUP ? TILE / LANES : GROUP
};

INLINE vf horner(vf sum, vf x, float term) { return fused_f(sum, x, splat_f(term)); }

/* The radius is sqrt(-2 ln u), at most 6.5555, where u = |bits | 1| / 2^31 for signed bits. Write
 * u = m / 2^n with m within a factor sqrt(2) of 1; then ln m = 2 atanh((m - 1) / (m + 1)). */
typedef struct { vf ratio, halvings; } Logarithm;

INLINE Logarithm begin_radius(vu bits)
{
    const uint32_t root_two = 0x3FB504F3u, exponent = 0x7F800000u, fraction = 0x007FFFFFu;
    vu split = root_two + (31u << 23) - bits_f(to_float(bits | 1));
    vf m = from_bits_f(root_two - (split & fraction));
    return (Logarithm){(m - 1.0f) / (m + 1.0f), to_float(split & exponent)};
}

INLINE vf finish_radius(Logarithm u)
{
    vf square = u.ratio * u.ratio, series = splat_f(-8.259276748e-1f);
    series = horner(horner(series, square, -1.333044410f), square, -4.000000477f);
    return sqrt_f(fused_f(series, u.ratio, u.halvings * (1.386294361f / 8388608)));
}

/* The point at a given radius in a random direction. The top bit picks the left or right half of
 * the circle, and the others an angle x pi / 2 within it. */
INLINE void turn(vf radius, vu bits, vf *across, vf *up)
{
    vf x = to_float(bits << 1) * (1.0f / 2147483648.0f), square = x * x;
    vf sine = horner(splat_f(-4.333093762e-3f), square, 7.943434268e-2f);
    vf cosine = horner(splat_f(8.581904112e-4f), square, -2.081062645e-2f);
    sine = horner(horner(sine, square, -6.458928585e-1f), square, 1.570791006f);
    cosine = horner(horner(cosine, square, 2.536507547e-1f), square, -1.233698249f);
    cosine = horner(cosine, square, 9.999999404e-1f);
    *across = from_bits_f(bits_f(radius) ^ (bits & 0x80000000u)) * cosine;
    *up = radius * x * sine;
}

/* One pair is a chain of dependent operations too long for the CPU to overlap with the next. So
 * each turn of the loop finishes a pair and begins another, whose bits are made during the slow
 * square root. */
INLINE void draw_pairs(Stream *streams, int width, int pairs, const vf *sd, vf out[BATCH][GROUP])
{
    Logarithm logarithm[GROUP];
    vu angle[GROUP];
    EACH(g, width) {
        logarithm[g] = begin_radius(next_bits(streams + g));
        angle[g] = next_bits(streams + g);
    }
    for (; pairs > 1; pairs--, out += 2) EACH(g, width) {
        const vf radius = finish_radius(logarithm[g]) * sd[g];
        const vu direction = angle[g];
        logarithm[g] = begin_radius(next_bits(streams + g));
        angle[g] = next_bits(streams + g);
        turn(radius, direction, &out[0][g], &out[1][g]);
    }
    EACH(g, width) turn(finish_radius(logarithm[g]) * sd[g], angle[g], &out[0][g], &out[1][g]);
}

/* The next draws of `width` vectors of streams: as many as `wanted`, from 1 up to BATCH, and one
 * more if that is odd. Returns how many were wanted and made. */
INLINE int draw_batch(Stream *streams, int width, int wanted, const vf *sd, vf out[BATCH][GROUP])
{
    const int count = wanted < BATCH ? wanted : BATCH;
    draw_pairs(streams, width, (count + 1) / 2, sd, out);
    return count;
}

/* Standard normals for part of a tile, each lane a path. */
typedef struct { Stream streams[GROUP]; vf sd[GROUP], draws[BATCH][GROUP]; } Standard;

INLINE void open_standard(Standard *s, uint64_t key, Purpose purpose, uint64_t first, uint32_t index)
{
    EACH(g, TILE_GROUP) {
        s->streams[g] = open_across_paths(key, purpose, first + g * LANES, index);
        s->sd[g] = splat_f(1);
    }
}

/* A tile of standard normals: `before` rows behind each stream's opening state, an even number,
 * and `after` rows from it on. */
static void normals(uint64_t key, Purpose purpose, uint64_t first_path, int before, int after,
                    float *tile)
{
    for (int lane = 0; lane < TILE; lane += TILE_GROUP * LANES) {
        Standard s;
        float *out = tile + lane;
        open_standard(&s, key, purpose, first_path + lane, 0);
        for (int i = 0; i < before; i++) EACH(g, TILE_GROUP) step_back(s.streams + g);
        for (int left = before + after; left > 0; left -= BATCH) {
            int count = draw_batch(s.streams, TILE_GROUP, left, s.sd, s.draws);
            for (int i = 0; i < count; i++, out += TILE)
                EACH(g, TILE_GROUP) store_f(out + g * LANES, s.draws[i][g]);
        }
    }
}
