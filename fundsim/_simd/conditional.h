/* The asymptotic engine under an economy. Each lane is a path with its own chances of coverage,
 * and so its own banded covariance and Cholesky factor. */

/* The covariance of one worker's coverage in two periods whose windows have correlation rho. */
INLINE vd coverage_covariance(vd z_s, vd z_t, const Normal *s, const Normal *t, double rho)
{
    int range = range_of(rho);
    if (range != EXTREME) return from_zero(z_s, z_t, splat_d(rho), range);
    vd at_one = min_d(s->above, t->above) * min_d(s->below, t->below);
    return rho < 1 ? at_one - up_to_one(z_s, z_t, splat_d(rho)) : at_one;
}

/* Fills `row` with one worker's Cov(change(t), change(t - j)) for j = 0..width. */
INLINE void covariance_row(const Conditional *m, ptrdiff_t t, int width, const double *z,
                           const Normal *chance, vd *row)
{
    const double *rate = m->contribution_rate, *premium = m->premium;
    const vd per_hour = chance[t].density * (m->sd / sqrt(m->length) * premium[t]);
    row[0] = rate[t] * rate[t] * m->sd * m->sd
             + premium[t] * premium[t] * chance[t].above * chance[t].below;
    for (int j = 1; j <= width; j++) {
        ptrdiff_t s = t - j, overlap = m->length - (m->end[t] - m->end[s]);
        ptrdiff_t age = m->end[t] - s; /* 1 for the last period of t's window */
        row[j] = age >= 1 && age <= m->length ? per_hour * -rate[s] : splat_d(0);
        if (overlap > 0)
            row[j] += premium[s] * premium[t]
                      * coverage_covariance(load_d(z + s * TILE), load_d(z + t * TILE), chance + s,
                                            chance + t, (double)overlap / m->length);
    }
}

/* Adds to a tile of changes the premiums expected and the workers' own noise, given a tile of
 * thresholds z in standard deviations. Scratch holds horizon (band + 4) vectors. */
static void conditional(const Conditional *m, const double *z, const float *normals,
                        double *changes, void *scratch)
{
    const ptrdiff_t stride = m->band + 1;
    const double root_workers = sqrt(m->workers);
    Normal *chance = scratch;
    vd *factor = (vd *)(chance + m->horizon); /* row[0] ends up as 1 / pivot, or 0 */
    for (int lane = 0; lane < TILE; lane += DOUBLES) {
        for (ptrdiff_t t = 0; t < m->horizon; t++) chance[t] = normal(load_d(z + t * TILE + lane));
        for (ptrdiff_t t = 0; t < m->horizon; t++) {
            const int width = t < m->band ? (int)t : m->band;
            const double *premium = m->premium + t;
            vd *row = factor + t * stride, noise = splat_d(0);
            covariance_row(m, t, width, z + lane, chance, row);

            /* A pivot no larger than the integrals' error gives a zero column. */
            vd negligible = (row[0] + *premium * *premium) * 1e-13;
            for (int j = width; j >= 1; j--) {
                const vd *earlier = row - j * stride;
                for (int i = width; i > j; i--) row[j] = fused(-row[i], earlier[i - j], row[j]);
                row[j] *= earlier[0];
                row[0] = fused(-row[j], row[j], row[0]);
                noise = fused(row[j], widen_f(normals + (t - j) * TILE + lane), noise);
            }
            vq usable = below(negligible, row[0]);
            vd pivot = sqrt_d(choose_d(usable, row[0], splat_d(0)));
            row[0] = choose_d(usable, 1.0 / pivot, splat_d(0));
            noise = fused(pivot, widen_f(normals + t * TILE + lane), noise);

            double *change = changes + t * TILE + lane;
            store_d(change, load_d(change) + noise * root_workers
                                - chance[t].above * (m->workers * *premium));
        }
    }
}
