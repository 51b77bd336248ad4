/* Projected members' hours and coverage, each lane a place.
 *
 * Included once for each width, with V the vector, NUMBER its lanes' type and OP(name) the name at
 * that width. All sums are of integers, so they depend on neither the order nor the CPU. */

#define WIDTH ((int)(sizeof(V) / sizeof(NUMBER)))
#define COLUMNS ((int)(16 / sizeof(NUMBER))) /* of a row, turned at once */
#define ALL(x) ((V)splat_u(OP(word)(x)))

typedef struct {
    vu *hours;        /* [periods] sums over the lanes' places */
    V *covered;       /* [horizon] less the number covered, since a mask reads as -1 */
    V *worked;        /* [periods] of the places in hand */
    V *joined;        /* [years] where a joiner takes the place */
    V *cover;         /* [horizon] */
    V *running;       /* [reach + horizon + 1] totals of hours, for the windows */
    uint32_t *factor; /* [periods] the multiplier of hours, as a word */
    uint32_t *limit;  /* [periods] the highest rank at work, as a word */
} OP(Desk);

/* A vector for each of COLUMNS columns of the lanes' rows. Shuffling the vectors' two halves
 * together, once for each bit of the index, transposes them. */
INLINE void OP(turn)(const char *table, size_t row_bytes, const uint32_t *rows, V *columns)
{
#if LANES > 1
    enum { HALF = COLUMNS / 2 };
    V mixed[COLUMNS];
    EACH(i, COLUMNS) columns[i] = (V)load_rows(table, row_bytes, rows + i, COLUMNS);
    UNROLLED for (int bit = 1; bit < COLUMNS; bit *= 2) {
        EACH(i, HALF) {
            mixed[2 * i] = OP(zip_low)(columns[i], columns[i + HALF]);
            mixed[2 * i + 1] = OP(zip_high)(columns[i], columns[i + HALF]);
        }
        EACH(i, COLUMNS) columns[i] = mixed[i];
    }
#else
    memcpy(columns, table + rows[0] * row_bytes, 16);
#endif
}

/* Works out and tallies the hours. A row is a year's hours, then a mask that marks a joiner. */
INLINE void OP(work)(const Roster *r, const OP(Desk) desk, const uint32_t *rows, const int year,
                     const int layoffs, V rank)
{
    const int blocks = year / COLUMNS + 1;
    const char *const table = r->hours;
    for (ptrdiff_t y = 0, years = r->years; y < years; y++, rows += SQUAD)
        _Pragma("GCC unroll 4") for (int block = 0; block < blocks; block++) {
            V columns[COLUMNS];
            OP(turn)(table + 16 * block, 16 * blocks, rows, columns);
            EACH(i, COLUMNS) {
                const ptrdiff_t season = block * COLUMNS + i, t = y * year + season;
                if (season == year) desk.joined[y] = columns[i];
                if (season >= year) continue;
                V hours = OP(scaled)(columns[i], (V)splat_u(desk.factor[t]));
                if (layoffs) hours &= ~OP(greater)(rank, (V)splat_u(desk.limit[t]));
                desk.worked[t] = hours;
                desk.hours[t] += OP(pairs)(hours);
            }
        }
}

/* Runs a bank from the `opening` accounts, or from empty ones. If it is `usual`, it is the only
 * rule, closes every period and cannot run into debt, and its cover goes straight to the tally.
 *
 * To save steps, `spare` is the balance less the charge, and a member qualifies if that is above
 * their `bar`, which is -1 once they are established. Misses are negated, as in banks.h. */
INLINE void OP(run_bank)(const Roster *r, const OP(Desk) desk, const Bank *bank,
                         const NUMBER *opening, const int forfeits, const int usual)
{
    const V zero = ALL(0), charge = ALL(bank->charge), empty = ALL(-bank->charge);
    const V full = ALL(bank->cap - bank->charge), lost_to_full = full ^ empty;
    const V first_bar = ALL(bank->initial - bank->charge - 1), patience = ALL(-bank->patience);
    const ptrdiff_t horizon = r->horizon, year = r->periods_per_year, reach = bank->reach;
    V spare = empty, bar = first_bar, misses = zero, started = zero;
    if (opening) {
        spare += OP(load)(opening);
        bar |= OP(load)(opening + r->stride);
        misses -= OP(load)(opening + 2 * r->stride);
        started = OP(load)(opening + 3 * r->stride);
    }
    ptrdiff_t closing = bank->first_closing;
    for (ptrdiff_t t = 0, y = 0; t + reach < horizon; y++) {
        const V stays = ~desk.joined[y];
        spare = ((spare ^ empty) & stays) ^ empty;
        bar &= stays | first_bar, misses &= stays, started &= stays;
        for (ptrdiff_t stop = t + year < horizon - reach ? t + year : horizon - reach; t < stop; t++) {
            const V hours = desk.worked[t];
            spare = OP(add)(spare, hours);
            if (forfeits) started |= OP(greater)(hours, zero);
            if (!usual) spare = OP(most)(spare, empty);
            if (!usual && t != closing) continue;
            const V qualifies = OP(greater)(spare, bar);
            V ceiling = full;
            bar |= qualifies;
            if (forfeits) {
                misses = (misses + started) & ~qualifies;
                const V lost = OP(equal)(misses, patience);
                ceiling ^= lost & lost_to_full, misses &= ~lost, bar &= ~(lost & ~first_bar);
            }
            spare = OP(least)(spare - (qualifies & charge), ceiling);
            if (usual) {
                desk.covered[t + reach] += qualifies;
                continue;
            }
            closing += bank->every;
            for (ptrdiff_t u = t + reach; u < closing + reach && u < horizon; u++)
                desk.cover[u] |= qualifies;
        }
    }
}

/* The totals wrap around, but a window's excess over its threshold always fits. */
INLINE void OP(run_windows)(const Roster *r, const OP(Desk) desk, const NUMBER *recent)
{
    const ptrdiff_t horizon = r->horizon, reach = r->reach;
    V total = desk.running[0] = ALL(0);
    for (ptrdiff_t row = 0; row < reach; row++)
        desk.running[row + 1] = total += recent ? OP(load)(recent + row * r->stride) : ALL(0);
    for (ptrdiff_t t = 0; t < horizon; t++) desk.running[reach + t + 1] = total += desk.worked[t];
    for (int i = 0; i < r->window_count; i++) {
        const Window window = r->windows[i];
        const V short_of = ALL(*window.short_of);
        for (ptrdiff_t t = 0; t < horizon; t++) {
            const V *end = desk.running + window.end[t];
            if (window.end[t] > reach) /* otherwise the record has decided */
                desk.cover[t] |= OP(greater)(end[0] - end[-window.length] - short_of, ALL(0));
        }
    }
}

/* Tallies the cover of the places from `place` on; a negative one stands for those with no record. */
INLINE void OP(add_cover)(const Roster *r, const OP(Desk) desk, ptrdiff_t place)
{
#define OWN(array, row) (place < 0 ? NULL : (const NUMBER *)(array) + (row) * r->stride + place)
    const ptrdiff_t earned = place < 0 ? 0 : r->earned_periods;
    if (!r->window_count && r->bank_count == 1 && r->banks->every == 1 && !r->corrections
        && r->banks->initial >= r->banks->charge) {
        for (ptrdiff_t t = 0; t < earned; t++) desk.covered[t] += OP(load)(OWN(r->earned, t));
        if (r->banks->patience > 0) OP(run_bank)(r, desk, r->banks, OWN(r->accounts, 0), 1, 1);
        else OP(run_bank)(r, desk, r->banks, OWN(r->accounts, 0), 0, 1);
        return;
    }
    for (ptrdiff_t t = 0; t < earned; t++) desk.cover[t] = OP(load)(OWN(r->earned, t));
    for (int i = 0; i < r->bank_count; i++)
        OP(run_bank)(r, desk, r->banks + i, OWN(r->accounts, 4 * i), r->banks[i].patience > 0, 0);
    if (r->window_count) OP(run_windows)(r, desk, OWN(r->recent, 0));
    for (ptrdiff_t t = 0, horizon = r->horizon; t < horizon; t++)
        desk.covered[t] += desk.cover[t], desk.cover[t] = ALL(0);
#undef OWN
}

static void OP(add_squad)(const Roster *r, const OP(Desk) desk, Squad squad, const uint32_t *rows,
                          int layoffs, int recorded)
{
    NUMBER ranks[SQUAD];
    if (layoffs) for (uint32_t i = 0; i < SQUAD; i++)
        ranks[i] = (NUMBER)(squad.hired ? i : RANK(squad.first + i, squad.turn));
    for (uint32_t i = 0; i < squad.count; i += WIDTH) {
        const V rank = layoffs ? OP(load)(ranks + i) : ALL(0);
        if (r->periods_per_year != 12) OP(work)(r, desk, rows + i, r->periods_per_year, layoffs, rank);
        else if (layoffs) OP(work)(r, desk, rows + i, 12, 1, rank);
        else OP(work)(r, desk, rows + i, 12, 0, rank);
        OP(add_cover)(r, desk, recorded ? (ptrdiff_t)(squad.first + i) : -1);
    }
}

/* Adds to hours[t] the quanta worked in places first..stop-1 of a path, and to covered[t] how many
 * of their holders are covered. `first` begins a squad. If `hired`, these are a boom's hires. */
static void OP(project)(const Roster *r, uint64_t path, const Climate *climate, uint32_t first,
                        uint32_t stop, int hired, double *hours, double *covered, void *scratch)
{
    const ptrdiff_t horizon = r->horizon, periods = (ptrdiff_t)r->years * r->periods_per_year;
    const uint32_t most_in_a_tally = sizeof(NUMBER) == 2 ? 16384 : WORKERS_PER_LANE * WIDTH;
    OP(Desk) desk = {.hours = scratch};
    desk.factor = (uint32_t *)(desk.hours + 5 * periods + r->years + r->reach + 1);
    desk.limit = desk.factor + periods;
    desk.covered = (V *)(desk.hours + periods), desk.cover = desk.covered + periods;
    desk.worked = desk.cover + periods, desk.joined = desk.worked + periods;
    desk.running = desk.joined + r->years;
    uint32_t *rows = desk.limit + periods, *kept = rows + r->years * SQUAD;
    for (ptrdiff_t t = 0; t < periods; t++) {
        desk.factor[t] = OP(factor)(climate->pace && t < horizon ? climate->pace[t] : 1);
        desk.limit[t] = OP(word)(climate->limit && t < horizon ? climate->limit[t] : 0);
    }
    while (first < stop) {
        const uint32_t flush = stop - first > most_in_a_tally ? first + most_in_a_tally : stop;
        memset(scratch, 0, periods * (sizeof(vu) + 2 * sizeof(V)));
        for (; first < flush; first += SQUAD) {
            const Squad squad = {first, flush - first < SQUAD ? flush - first : SQUAD, hired,
                                 climate->turn};
            if (hired) for (ptrdiff_t t = 0; t < horizon; t++) {
                const int32_t limit = climate->limit[t] - (int32_t)first;
                desk.limit[t] = OP(word)(limit < 0 ? -1 : limit > SQUAD ? SQUAD : limit);
            }
            draw_careers(r, path, squad, rows);
            for (int generation = 0; generation < r->generations; generation++) {
                if (r->generations > 1) keep_generation(r, generation, rows, kept);
                OP(add_squad)(r, desk, squad, r->generations > 1 ? kept : rows,
                              climate->limit != NULL, !hired && !generation);
            }
        }
        for (ptrdiff_t t = 0; t < horizon; t++) {
            hours[t] += lane_sum(desk.hours[t]);
            covered[t] -= lane_sum(OP(pairs)(desk.covered[t]));
        }
    }
}

#undef WIDTH
#undef COLUMNS
#undef ALL
#undef V
#undef NUMBER
#undef OP
