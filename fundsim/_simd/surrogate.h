/* The shortcut that a pilot has fitted, for a tile of paths: hours and coverage are a regression on
 * the economy's path, plus normal noise. Both are small figures for one member until the last step,
 * so single precision serves. */

enum { TILE_FLOATS = TILE / LANES };

#if defined(ISA_AVX512) || defined(ISA_AVX2) || defined(ISA_NEON)
#define MULTIPLY_ADD fused_f
#else
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#endif

/* A summary of the swings up to each row. Rows before the first count as the first. */
INLINE void summarise(const int32_t kind, const ptrdiff_t span, ptrdiff_t rows, const vf *swing,
                      vf *out)
{
    const float weight = 1.0f / span;
    vf value[TILE_FLOATS];
    EACH(v, TILE_FLOATS) value[v] = swing[v];
    for (ptrdiff_t row = 0; row < rows; row++, swing += TILE_FLOATS, out += TILE_FLOATS) {
        const ptrdiff_t back = row < span ? row : span - 1, gone = row < span ? row : span;
        EACH(v, TILE_FLOATS) {
            const vf faded = value[v] + (swing[v] - value[v]) * weight;
            if (kind == MEAN) value[v] += (swing[v] - swing[v - gone * TILE_FLOATS]) * weight;
            else if (kind == FADING_MEAN) value[v] = faded;
            else if (kind == FADING_HIGH) value[v] = max_f(swing[v], faded);
            else if (kind == FADING_LOW) value[v] = min_f(swing[v], faded);
            else value[v] = swing[v];
        }
        if (kind == HIGH) for (ptrdiff_t j = 1; j <= back; j++)
            EACH(v, TILE_FLOATS) value[v] = max_f(value[v], swing[v - j * TILE_FLOATS]);
        if (kind == LOW) for (ptrdiff_t j = 1; j <= back; j++)
            EACH(v, TILE_FLOATS) value[v] = min_f(value[v], swing[v - j * TILE_FLOATS]);
        EACH(v, TILE_FLOATS) out[v] = value[v];
    }
}

/* The share of members short of cover after each row, by one like member's bank. Members differ, so
 * some are short well before that bank is empty: a quarter of them when it holds `span`. */
INLINE void shortage(const Summary bank, ptrdiff_t known, ptrdiff_t rows, const vf *swing, vf *out)
{
    const float scale = bank.span * bank.span * bank.charge;
    vf balance[TILE_FLOATS], unpaid[TILE_FLOATS];
    EACH(v, TILE_FLOATS) {
        balance[v] = splat_f(bank.opening + bank.span);
        unpaid[v] = scale / (balance[v] * balance[v]);
    }
    memset(out, 0, known * TILE_FLOATS * sizeof(vf));
    for (ptrdiff_t at = known * TILE_FLOATS; at < rows * TILE_FLOATS; at += TILE_FLOATS)
        EACH(v, TILE_FLOATS) {
            const vf gained = balance[v] + (swing[at + v] * bank.slope + (1 - bank.charge));
            const vf held = max_f(gained + unpaid[v], splat_f(bank.span));
            balance[v] = min_f(held, splat_f(bank.cap + bank.span));
            out[at + v] = unpaid[v] = scale / (balance[v] * balance[v]);
        }
}

/* Fills series[1 + summaries][rows][TILE]: the multiplier less 1, and then each summary of it. */
static void summaries(const Surrogate *s, const double *restrict multiplier, float *restrict series)
{
    const ptrdiff_t cells = (ptrdiff_t)s->rows * TILE, known = (ptrdiff_t)s->known_rows * TILE;
    memset(series, 0, known * sizeof(float));
    for (ptrdiff_t i = known; i < cells; i++) series[i] = (float)(multiplier[i] - 1);
    for (int i = 0; i < s->summary_count; i++) {
        const Summary one = s->summaries[i];
        vf *const swing = (vf *)series, *const out = (vf *)(series + (i + 1) * cells);
        if (one.kind == SHORTAGE) shortage(one, s->known_rows, s->rows, swing, out);
        EACH(kind, SHORTAGE) /* a loop of its own for each kind */
            if (one.kind == kind) summarise(kind, (ptrdiff_t)one.span, s->rows, swing, out);
    }
}

/* Adds noise[r] += the sum over j <= r of factor[r][j] normals[j], four rows at a time. */
INLINE void add_noise(const Surrogate *s, const vf *normals, vf *noise)
{
    const ptrdiff_t size = s->factor_size;
    for (ptrdiff_t row = 0; row < size; row += 4) {
        const float *factor = s->factor + row * size;
        vf sum[4][TILE_FLOATS];
        EACH(r, 4) EACH(v, TILE_FLOATS) sum[r][v] = splat_f(0);
        for (ptrdiff_t j = 0; j < row + 4; j++) EACH(r, 4) EACH(v, TILE_FLOATS)
            sum[r][v] = MULTIPLY_ADD(splat_f(factor[r * size + j]),
                                     normals[j * TILE_FLOATS + v], sum[r][v]);
        EACH(r, 4) EACH(v, TILE_FLOATS) noise[(row + r) * TILE_FLOATS + v] = sum[r][v];
    }
}

/* Total hours and members covered. Without an economy there is no `series`, and without `normals`
 * no noise. Scratch holds factor_size rows of a tile of floats. */
static void foresee(const Surrogate *s, const double *restrict multiplier, const float *series,
                    const float *normals, double *restrict hours, double *restrict covered,
                    void *scratch)
{
    float *noise = scratch, row[TILE];
    if (normals) add_noise(s, (const vf *)normals, scratch);
    else memset(noise, 0, (size_t)s->factor_size * TILE * sizeof(float));
    if (multiplier) multiplier += (ptrdiff_t)(s->rows - s->horizon) * TILE;
    for (ptrdiff_t t = 0, at = 0; t < s->horizon; t++, at += TILE, noise += 2 * TILE) {
        const float *weights = s->weights + t * s->term_count;
        const int32_t *source = s->sources + t * s->term_count;
        vf sum[2][TILE_FLOATS]; /* two chains, to run side by side; the terms are even in number */
        EACH(v, TILE_FLOATS) sum[0][v] = load_f(noise + TILE + v * LANES), sum[1][v] = splat_f(0);
        for (int k = 0; k < s->term_count; k += 2) EACH(j, 2) EACH(v, TILE_FLOATS) {
            const vf value = load_f(series + (ptrdiff_t)source[k + j] * TILE + v * LANES);
            sum[j][v] = MULTIPLY_ADD(splat_f(weights[k + j]),
                                     max_f(value, splat_f(s->knots[k + j])), sum[j][v]);
        }
        EACH(v, TILE_FLOATS) store_f(row + v * LANES, sum[0][v] + sum[1][v]);
        const double members = s->members, mean_hours = s->hours[t], mean_covered = s->covered[t];
        EACH_LANE(i) covered[at + i] = members * (mean_covered + row[i]);
        EACH_LANE(i)
            hours[at + i] = members * (mean_hours * (multiplier ? multiplier[at + i] : 1) + noise[i]);
    }
}
