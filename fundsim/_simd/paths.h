/* Work on a tile of paths, each lane a path: correlated changes, and the ruin scan. */

enum { TILE_VECTORS = TILE / DOUBLES };

/* changes[t] = mean[t] + the sum over j of factor[t][j] normals[t - j].
 * Scratch holds `horizon` rows of a tile of doubles. */
static void correlate(int horizon, int band, const double *mean, const double *factor,
                      const float *normals, double *changes, void *scratch)
{
    vd *wide = scratch;
    for (ptrdiff_t t = 0; t < horizon; t++, factor += band + 1, wide += TILE_VECTORS) {
        vd sum[TILE_VECTORS];
        EACH(v, TILE_VECTORS) {
            wide[v] = widen_f(normals + t * TILE + v * DOUBLES);
            sum[v] = fused(splat_d(factor[0]), wide[v], splat_d(mean[t]));
        }
        for (ptrdiff_t j = 1; j <= band && j <= t; j++)
            EACH(v, TILE_VECTORS)
                sum[v] = fused(splat_d(factor[j]), wide[v - j * TILE_VECTORS], sum[v]);
        EACH(v, TILE_VECTORS) store_d(changes + t * TILE + v * DOUBLES, sum[v]);
    }
}

/* The ruin scan. Adds each period's discounted change to `balance`, and overwrites the change
 * with the lowest balance so far: a reserve is ruined by then if that is at most minus the
 * reserve. If given, `kept` takes every balance, and `totals` the first `paths` lanes: for each
 * period it holds an origin, then the sums of the first four powers of the balances less that.
 * `floors` are taken off the balance in judging ruin. With `excess` growth, the balance reported
 * is the one that gives the path's reserve at the mean return. */
INLINE void scan_with(int periods, int paths, const double *discount, double *balance, double *tile,
                      const Outlook *outlook, const double *floors, const double *excess)
{
    double *const totals = outlook->totals, *const kept = outlook->kept;
    double counted[TILE];
    vd running[TILE_VECTORS], lowest[TILE_VECTORS], shown[TILE_VECTORS];
    for (int lane = 0; lane < TILE; lane++) counted[lane] = lane < paths;
    EACH(v, TILE_VECTORS) {
        running[v] = load_d(balance + v * DOUBLES);
        lowest[v] = splat_d(INFINITY);
    }
    for (ptrdiff_t t = 0; t < periods; t++) {
        const double factor = discount[t];
        const ptrdiff_t at = t * TILE;
        EACH(v, TILE_VECTORS) shown[v] = running[v] += load_d(tile + at + v * DOUBLES) * factor;
        if (floors) EACH(v, TILE_VECTORS) shown[v] -= load_d(floors + at + v * DOUBLES) * factor;
        EACH(v, TILE_VECTORS) {
            lowest[v] = min_d(lowest[v], shown[v]);
            store_d(tile + at + v * DOUBLES, lowest[v]);
            shown[v] = running[v];
        }
        if (excess) EACH(v, TILE_VECTORS)
            shown[v] = (outlook->reserve + shown[v]) * load_d(excess + at + v * DOUBLES)
                       - outlook->reserve;
        if (kept) EACH(v, TILE_VECTORS) store_d(kept + at + v * DOUBLES, shown[v]);
        if (totals) {
            vd powers[4][TILE_VECTORS];
            EACH(v, TILE_VECTORS) {
                vd gap = shown[v] - totals[5 * t];
                if (paths < TILE) gap *= load_d(counted + v * DOUBLES);
                vd square = gap * gap;
                powers[0][v] = gap, powers[1][v] = square;
                powers[2][v] = square * gap, powers[3][v] = square * square;
            }
            EACH(i, 4) totals[5 * t + 1 + i] += fold(powers[i], TILE_VECTORS);
        }
    }
    EACH(v, TILE_VECTORS) store_d(balance + v * DOUBLES, running[v]);
}

static void scan(int periods, int paths, const double *discount, double *balance, double *tile,
                 const Outlook *o)
{
    if (o->floors || o->excess)
        scan_with(periods, paths, discount, balance, tile, o, o->floors, o->excess);
    else scan_with(periods, paths, discount, balance, tile, o, NULL, NULL);
}
