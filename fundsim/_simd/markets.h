/* What moves a whole fund at once, from a tile of standard normals: the economy and returns. */

/* Z(t) = a Z(t - 1) + sqrt(1 - a^2) noise, run both ways from Z(0), and from it the multiplier. */
static void swings(const Economy *e, const float *restrict noise, double *restrict multiplier)
{
    const double a = e->persistence, fresh = sqrt((1 - a) * (1 + a)), sd = e->sd;
    const double farthest = e->farthest, lowest = e->lowest;
    const ptrdiff_t now = e->warm_up - 1, rows = e->warm_up + e->horizon;
    double *z = multiplier, origin[TILE];
    EACH_LANE(i) z[now * TILE + i] = isnan(e->start) ? noise[now * TILE + i] : e->start;
    EACH_LANE(i) origin[i] = e->from_today ? z[now * TILE + i] : 0;
    for (ptrdiff_t at = (now + 1) * TILE; at < rows * TILE; at += TILE)
        EACH_LANE(i) z[at + i] = a * z[at - TILE + i] + fresh * noise[at + i];
    for (ptrdiff_t at = (now - 1) * TILE; at >= 0; at -= TILE)
        EACH_LANE(i) z[at + i] = a * z[at + TILE + i] + fresh * noise[at + i];
    for (ptrdiff_t at = 0; at < rows * TILE; at += TILE)
        for (int i = 0; i < TILE; i += DOUBLES) {
            const vd swing = load_d(z + at + i) - load_d(origin + i);
            const vd held = max_d(min_d(swing, splat_d(farthest)), splat_d(-farthest));
            store_d(multiplier + at + i, max_d(1.0 + sd * held, splat_d(lowest)));
        }
}

/* jobs = multiplier^headcount, for a count that fills whole tiles. */
static void powers(ptrdiff_t count, const float *multiplier, float headcount, float *jobs)
{
    for (ptrdiff_t i = 0; i < count; i += LANES)
        store_f(jobs + i, exp_f(headcount * log_f(max_f(load_f(multiplier + i), splat_f(1e-20f)))));
}

/* What 1 invested at the start has grown to, over what it would have at the mean return. Each
 * period's logarithm is `shared` times the economy's shock plus `own` times its own, with a drift. */
static void growth(int horizon, double shared, double own, const float *restrict economy,
                   const float *restrict noise, double *restrict excess)
{
    const double drift = -(shared * shared + own * own) / 2;
    double total[TILE] = {0};
    float row[TILE];
    for (ptrdiff_t at = 0; at < (ptrdiff_t)horizon * TILE; at += TILE) {
        EACH_LANE(i)
            row[i] = (float)(total[i] += drift + shared * economy[at + i] + own * noise[at + i]);
        EACH_VECTOR(i) store_f(row + i, exp_f(load_f(row + i)));
        EACH_LANE(i) excess[at + i] = row[i];
    }
}
