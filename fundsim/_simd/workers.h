/* The exact engine: each lane is a worker on a path, who draws hours and earns coverage.
 * All sums are of integers, so they depend on neither the order nor the vector width. */

enum { WORKERS_PER_FLUSH = WORKERS_PER_LANE * LANES };

typedef struct {
    vu worked;  /* the sum of the running totals of hours before this period */
    vu covered; /* less the number covered, since a mask reads as -1 */
} Tally;

INLINE void tally_period(Tally *tally, Gang gang, const vu *worked, const vu *covered)
{
    Tally sum = *tally;
    EACH(g, gang.width) {
        sum.worked += worked[g];
        sum.covered += covered[g] & gang.live;
    }
    *tally = sum;
}

/* Tallies those whom a window covers, or whom `cover` does, if given. The caller passes constants
 * for the common rules, and the compiler makes a tight loop of each. */
INLINE void tally_windows(const Workforce *w, Gang gang, int window_count, const Window *windows,
                          Row *worked, Row *cover, Tally *tally)
{
    Row covered, *current = worked + w->warm_up;
    for (ptrdiff_t t = 0, horizon = w->horizon; t < horizon; t++) {
        EACH(g, gang.width) covered[g] = cover ? cover[t][g] : splat_u(0);
        for (int i = 0; i < window_count; i++) {
            Row *end = worked + windows[i].end[t], *start = end - windows[i].length;
            vu short_of = by_path(gang, windows[i].short_of, t);
            EACH(g, gang.width) covered[g] |= greater((*end)[g] - (*start)[g], short_of);
        }
        tally_period(tally + t, gang, current[t], covered);
    }
}

/* The usual bank, which is the only rule and closes every period, in a single pass. */
INLINE void tally_bank(const Workforce *w, Gang gang, const Bank bank, Row *worked, Tally *tally)
{
    const ptrdiff_t horizon = w->horizon, first = bank.first_row + bank.reach;
    Account accounts[GROUP];
    Row missed, covered, *current = worked + w->warm_up;
    EACH(g, gang.width) accounts[g] = open_account(w, &bank, gang, g);
    for (ptrdiff_t t = 0; t < first && t < horizon; t++) {
        EACH(g, gang.width) covered[g] = already_earned(w, t, gang, g);
        tally_period(tally + t, gang, current[t], covered);
    }
    for (ptrdiff_t t = first; t < horizon; t++) {
        credit(accounts, gang, &bank, worked, t - bank.reach);
        settle(accounts, gang.width, &bank, missed);
        EACH(g, gang.width) covered[g] = ~missed[g];
        if (t >= 0) tally_period(tally + t, gang, current[t], covered);
    }
}

INLINE void add_gang(const Workforce *w, Gang gang, Tally *tally)
{
    Row *cover = (Row *)(tally + w->horizon + 1), *worked = cover + w->horizon;
    draw_hours(w, gang, worked);
    if (w->window_count == 1 && !w->bank_count) {
        const Window one = w->windows[0];
        tally_windows(w, gang, 1, &one, worked, NULL, tally);
    } else if (!w->bank_count) {
        tally_windows(w, gang, w->window_count, w->windows, worked, NULL, tally);
    } else if (!w->window_count && w->bank_count == 1 && w->banks->every == 1
               && gang.first < FIRST_HIRE) {
        tally_bank(w, gang, *w->banks, worked, tally);
    } else {
        run_banks(w, gang, worked, cover);
        tally_windows(w, gang, w->window_count, w->windows, worked, cover, tally);
    }
    EACH(g, gang.width) tally[w->horizon].worked += worked[w->warm_up + w->horizon][g];
}

INLINE double lane_sum(vu x)
{
    int32_t lanes[LANES];
    vd parts[LANES / DOUBLES];
    store_u(lanes, x);
    EACH(i, LANES / DOUBLES) parts[i] = widen_i(lanes + i * DOUBLES);
    return fold(parts, LANES / DOUBLES);
}

/* Adds to hours[t] the quanta drawn by workers first..stop-1 of a path, and to covered[t] how many
 * of them are covered. Scratch holds 2 (warm_up + 3 horizon + 2) vectors. */
static void workers(const Workforce *w, uint64_t path, uint32_t first, uint32_t stop,
                    double *hours, double *covered, void *scratch)
{
    Tally *tally = scratch;
    for (uint32_t next = first; next < stop;) {
        const uint32_t flush = stop - next > WORKERS_PER_FLUSH ? next + WORKERS_PER_FLUSH : stop;
        memset(tally, 0, (w->horizon + 1) * sizeof(Tally));
        for (; next + GROUP * LANES <= flush; next += GROUP * LANES)
            add_gang(w, (Gang){path, next, GROUP, .live = splat_u(~0u)}, tally);
        for (; next < flush; next += LANES) {
            const vu live = greater(splat_u(stop), lane_numbers() + next);
            add_gang(w, (Gang){path, next, 1, .live = live}, tally);
        }
        for (int t = 0; t < w->horizon; t++) {
            hours[t] += lane_sum(tally[t + 1].worked - tally[t].worked);
            covered[t] -= lane_sum(tally[t].covered);
        }
    }
}

INLINE int32_t lane_of(const vu *x, int lane)
{
    int32_t value;
    memcpy(&value, (const int32_t *)x + lane, sizeof value);
    return value;
}

/* The same for all `count` workers, at most WORKERS_PER_LANE, on the first `paths` paths of a tile.
 * Here hours and covered are [paths][horizon]. */
static void workers_abreast(const Workforce *w, uint64_t first_path, int paths, uint32_t count,
                            double *hours, double *covered, void *scratch)
{
    const ptrdiff_t horizon = w->horizon;
    const vu all = splat_u(~0u);
    Tally *tally = scratch;
    for (int column = 0; column < paths; column += LANES) {
        const uint64_t path = first_path + column;
        uint32_t next = 0;
        memset(tally, 0, (horizon + 1) * sizeof(Tally));
        for (; next + GROUP <= count; next += GROUP)
            add_gang(w, (Gang){path, next, GROUP, all, .abreast = 1, column}, tally);
        for (; next < count; next++)
            add_gang(w, (Gang){path, next, 1, all, .abreast = 1, column}, tally);
        for (ptrdiff_t t = 0; t < horizon; t++)
            tally[t].worked = tally[t + 1].worked - tally[t].worked;
        for (int lane = 0; lane < LANES && column + lane < paths; lane++)
            for (ptrdiff_t t = 0; t < horizon; t++) {
                *hours++ += lane_of(&tally[t].worked, lane);
                *covered++ -= lane_of(&tally[t].covered, lane);
            }
    }
}
