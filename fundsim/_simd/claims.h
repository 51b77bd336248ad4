/* Self-insured claims for a tile of paths, each lane a path.
 *
 * Claims are drawn with a mean of 1, in units of a member-year's expected cost. A cut in benefits
 * raises the stop-loss in those units, so totals are [levels][horizon][TILE], by cuts made. */

/* The next BATCH claims of each lane, by Walker's alias method or from the lognormal. */
INLINE void next_claims(const Claims *c, Standard *s, int count)
{
    if (!c->count) {
        draw_batch(s->streams, TILE_GROUP, count, s->sd, s->draws);
        for (int i = 0; i < count; i++) EACH(g, TILE_GROUP)
            s->draws[i][g] = exp_f(s->draws[i][g] * c->sigma - c->sigma * c->sigma / 2);
        return;
    }
    for (int i = 0; i < count; i++) EACH(g, TILE_GROUP) {
        const vu entry = next_below(s->streams + g, splat_u(c->count)) * 3u;
        const vu other = greater(next_bits(s->streams + g) >> 1, gather(c->alias, entry));
        s->draws[i][g] = from_bits_f(gather(c->alias + 1, entry - other));
    }
}

/* Adds one chunk of a period's claims. `due` counts each lane's in all, and `limit` caps each. */
static void draw_claims(const Claims *c, uint64_t first_path, int period, uint32_t chunk,
                        const double *due, const double *limit, double *totals)
{
    const ptrdiff_t level_size = (ptrdiff_t)c->horizon * TILE;
    for (int lane = 0; lane < TILE; lane += TILE_GROUP * LANES) {
        int32_t wanted[TILE], longest = 0;
        float cap[TILE], sums[LANES];
        for (int i = 0; i < TILE_GROUP * LANES; i++) {
            const double rest = due[lane + i] - (double)chunk * CLAIMS_PER_CHUNK;
            wanted[i] = rest < 0 ? 0 : rest > CLAIMS_PER_CHUNK ? CLAIMS_PER_CHUNK : (int32_t)rest;
            cap[i] = (float)(limit[lane + i] < 1e30 ? limit[lane + i] : 1e30);
            if (wanted[i] > longest) longest = wanted[i];
        }
        Standard s;
        open_standard(&s, c->key, CLAIMS, first_path + lane, (uint32_t)period | chunk << 17);
        for (int done = 0; done < longest; done += BATCH) {
            const int count = longest - done < BATCH ? longest - done : BATCH;
            next_claims(c, &s, count);
            EACH(g, TILE_GROUP) {
                const vu left = load_u(wanted + g * LANES) - (uint32_t)done;
                vf most_paid = load_f(cap + g * LANES);
                for (int i = 0; i < count; i++)
                    s.draws[i][g] = from_bits_f(bits_f(s.draws[i][g]) & greater(left, splat_u(i)));
                for (int level = 0; level < c->levels; level++, most_paid *= c->relief) {
                    vf sum = splat_f(0);
                    for (int i = 0; i < count; i++) sum += min_f(s.draws[i][g], most_paid);
                    store_f(sums, sum);
                    EACH(i, LANES) totals[level * level_size + lane + g * LANES + i] += sums[i];
                }
            }
        }
    }
}

/* The mean, standard deviation and skewness of one claim that is capped at `limit`. */
INLINE void capped_moments(const Claims *c, const float *limit, float moments[3][TILE])
{
    float place[TILE];
    EACH_VECTOR(i) {
        const vf at = (log_f(max_f(load_f(limit + i), splat_f(1e-30f))) - c->first_log) / c->log_step;
        store_f(place + i, max_f(min_f(at, splat_f(MOMENT_POINTS - 1.001f)), splat_f(0)));
    }
    EACH_LANE(i) {
        const int point = (int)place[i];
        const float *below = c->moments + 3 * point, part = place[i] - point;
        EACH(k, 3) moments[k][i] = below[k] + part * (below[k + 3] - below[k]);
        if (moments[0][i] > limit[i]) moments[0][i] = limit[i], moments[1][i] = 0;
    }
}

/* A shifted lognormal with mean 0, variance 1 and the given skewness, from a standard normal. */
INLINE vf skewed(vf normal, vf skewness)
{
    const vu sign = bits_f(skewness) & 0x80000000u;
    const vf half = max_f(from_bits_f(bits_f(skewness) ^ sign), splat_f(0.03f)) * 0.5f;
    const vf root = exp_f(log_f(half + sqrt_f(half * half + 1.0f)) * (1.0f / 3));
    const vf cv = root - 1.0f / root, variance = log_f(1.0f + cv * cv);
    return from_bits_f(bits_f((exp_f(sqrt_f(variance) * normal - variance * 0.5f) - 1.0f) / cv) ^ sign);
}

/* Each period's total from a law with its first three moments; without `normals`, its mean. */
static void approximate_claims(const Claims *c, const double *due, const double *limit,
                               const float *normals, double *totals)
{
    double relief = 1;
    for (int level = 0; level < c->levels; level++, relief *= c->relief) {
        float moments[3][TILE], row[TILE];
        for (ptrdiff_t at = 0; at < (ptrdiff_t)c->horizon * TILE; at += TILE, totals += TILE) {
            if (!at || memcmp(limit + at, limit + at - TILE, TILE * sizeof(double))) {
                EACH_LANE(i)
                    row[i] = (float)(limit[at + i] * relief < 1e30 ? limit[at + i] * relief : 1e30);
                capped_moments(c, row, moments);
            }
            EACH_LANE(i) totals[i] = due[at + i] * moments[0][i];
            if (!normals) continue;
            EACH_LANE(i) row[i] = (float)due[at + i];
            EACH_VECTOR(i) {
                const vf root = sqrt_f(load_f(row + i));
                const vf skewness = load_f(moments[2] + i) / max_f(root, splat_f(1));
                store_f(row + i, root * load_f(moments[1] + i)
                                 * skewed(load_f(normals + at + i), skewness));
            }
            EACH_LANE(i) totals[i] += row[i];
        }
    }
}

/* The whole member-years that fall due in each period, with the fraction carried to the next, and
 * the stop-loss in units of one's expected cost. */
static void claims_due(const Ledger *l, const double *restrict covered, const double *stop_loss,
                       double *restrict due, double *restrict limit)
{
    const vd rounder = splat_d(4503599627370496.0); /* adding 2^52 leaves a whole number */
    const double year = l->periods_per_year;
    for (int i = 0; i < TILE; i += DOUBLES) {
        vd carried = splat_d(0);
        for (ptrdiff_t t = 0, at = i; t < l->horizon; t++, at += TILE) {
            carried += max_d(load_d(covered + at), splat_d(0));
            const vd years = carried / year, near = years + rounder - rounder;
            const vd whole = near - choose_d(below(years, near), splat_d(1), splat_d(0));
            carried -= whole * year;
            store_d(due + at, whole);
            store_d(limit + at, stop_loss[t] / max_d(year * price(&l->cost, t, i), splat_d(1e-100)));
        }
    }
}
