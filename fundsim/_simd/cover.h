/* Projected members' hours and coverage, each lane a place.
 *
 * Included once for each width, with V the vector, NUMBER its lanes' type and OP(name) the name at
 * that width. All sums are of integers, so they depend on neither the order nor the CPU. */

#define WIDTH ((int)(sizeof(V) / sizeof(NUMBER)))
#define COLUMNS ((int)(16 / sizeof(NUMBER))) /* of a row, turned at once */
#define ALL(x) ((V)splat_u(OP(word)(x)))

/* Places go GROUP vectors at a time, since one bank's steps are a chain that the CPU must wait for. */
typedef struct {
    vu *hours;           /* [periods] sums over the lanes' places */
    V *covered;          /* [horizon] less the number covered, since a mask reads as -1 */
    V (*cover)[GROUP];   /* [horizon] this and the next three are of the places in hand */
    V (*worked)[GROUP];  /* [periods] */
    V (*joined)[GROUP];  /* [years] where a joiner takes the place */
    V (*running)[GROUP]; /* [reach + horizon + 1] totals of hours, for the windows */
    uint32_t *factor;    /* [periods] the multiplier of hours, as a word */
    uint32_t *limit;     /* [periods] the highest rank at work, as a word */
} OP(Desk);

/* Works out and tallies the hours, and marks the joiners. */
INLINE void OP(work)(const Roster *r, const OP(Desk) desk, const uint32_t *rows, const int year,
                     const NUMBER *ranks)
{
    const char *const table = r->table;
    const uint32_t first_joiner = r->first_joiner, joiners = r->vacant - first_joiner;
    for (ptrdiff_t y = 0, years = r->years; y < years; y++, rows += SQUAD) {
        NUMBER joined[GROUP * WIDTH];
        for (int i = 0; i < GROUP * WIDTH; i++) joined[i] = -(rows[i] - first_joiner < joiners);
        EACH(g, GROUP) desk.joined[y][g] = OP(load)(joined + g * WIDTH);
        PARTLY_UNROLLED for (int block = 0; block * COLUMNS < year; block++) {
            vu sums[COLUMNS] = {0};
            EACH(g, GROUP) {
                V columns[COLUMNS];
                OP(turn)(table + 16 * block, ROW_BYTES(year, sizeof(NUMBER)), rows + g * WIDTH, columns);
                EACH(i, COLUMNS) {
                    const ptrdiff_t season = block * COLUMNS + i, t = y * year + season;
                    if (season >= year) continue;
                    V hours = OP(scaled)(columns[i], (V)splat_u(desk.factor[t]));
                    if (ranks)
                        hours &= ~OP(greater)(OP(load)(ranks + g * WIDTH), (V)splat_u(desk.limit[t]));
                    desk.worked[t][g] = hours;
                    sums[i] = (g ? sums[i] : desk.hours[t]) + OP(pairs)(hours);
                    if (g == GROUP - 1) desk.hours[t] = sums[i];
                }
            }
        }
    }
}

/* To save steps, `spare` is the balance less the charge, and a member qualifies if that is above
 * their `bar`, which is -1 once they are established. Misses are negated, as in banks.h. */
typedef struct { V spare, bar, misses, started; } OP(Account);

/* Runs a bank over periods t to stop - 1. If it is `usual`, it is the only rule, closes every period
 * and cannot run into debt, and its cover goes straight to the tally. */
INLINE void OP(run_year)(const OP(Desk) desk, const Bank bank, OP(Account) *accounts, ptrdiff_t t,
                         ptrdiff_t stop, ptrdiff_t horizon, const int forfeits, const int usual)
{
    const V charge = ALL(bank.charge), empty = ALL(-bank.charge), full = ALL(bank.cap - bank.charge);
    const V established = ALL(bank.charge - bank.initial), patience = ALL(-bank.patience);
    ptrdiff_t closing = usual ? t : t + (bank.first_closing + bank.every - t % bank.every) % bank.every;
    for (; t < stop; t++) {
        const int closes = usual || t == closing;
        closing += closes * bank.every;
        V covered = ALL(0);
        EACH(g, GROUP) {
            OP(Account) *const a = accounts + g;
            a->spare = OP(add)(a->spare, desk.worked[t][g]);
            if (forfeits > 1) a->started |= OP(greater)(desk.worked[t][g], ALL(0));
            if (!usual) a->spare = OP(most)(a->spare, empty);
            if (!closes) continue;
            const V qualifies = OP(greater)(a->spare, a->bar);
            a->spare = OP(least)(a->spare - (qualifies & charge), full);
            a->bar |= qualifies;
            if (forfeits) {
                a->misses = (a->misses + (forfeits > 1 ? a->started : ALL(-1))) & ~qualifies;
                const V lost = OP(equal)(a->misses, patience);
                a->spare = OP(choose)(lost, empty, a->spare);
                a->misses = OP(unless)(lost, a->misses);
                a->bar = OP(unless)(lost & established, a->bar);
            }
            covered += qualifies;
            for (ptrdiff_t u = t + bank.reach; !usual && u < closing + bank.reach && u < horizon; u++)
                desk.cover[u][g] |= qualifies;
        }
        if (usual) desk.covered[t + bank.reach] += covered;
    }
}

/* Runs a bank from the `opening` accounts, or from empty ones. */
INLINE void OP(run_bank)(const Roster *r, const OP(Desk) desk, const Bank bank,
                         const NUMBER *opening, const int usual)
{
    const ptrdiff_t horizon = r->horizon, year = r->periods_per_year, last = horizon - bank.reach;
    const OP(Account) fresh = {ALL(-bank.charge), ALL(bank.initial - bank.charge - 1), ALL(0), ALL(0)};
    OP(Account) accounts[GROUP];
    EACH(g, GROUP) {
        OP(Account) *const a = accounts + g;
        *a = fresh;
        if (!opening) continue;
        a->spare += OP(load)(opening + g * WIDTH);
        a->bar |= OP(load)(opening + g * WIDTH + r->stride);
        a->misses -= OP(load)(opening + g * WIDTH + 2 * r->stride);
        a->started = OP(load)(opening + g * WIDTH + 3 * r->stride);
    }
    for (ptrdiff_t t = 0, y = 0; t < last; t += year, y++) {
        const ptrdiff_t stop = t + year < last ? t + year : last;
        V waiting = ALL(0);
        EACH(g, GROUP) {
            OP(Account) *const a = accounts + g;
            const V joined = desk.joined[y][g];
            a->spare = OP(choose)(joined, fresh.spare, a->spare);
            a->bar = OP(choose)(joined, fresh.bar, a->bar);
            a->misses &= ~joined, a->started &= ~joined, waiting |= ~a->started;
        }
        /* Forfeits are of none (0), of all (1), or only of those who have begun to work (2). */
        if (bank.patience < 0) OP(run_year)(desk, bank, accounts, t, stop, horizon, 0, usual);
        else if (usual && !any(OP(pairs)(waiting)))
            OP(run_year)(desk, bank, accounts, t, stop, horizon, 1, usual);
        else OP(run_year)(desk, bank, accounts, t, stop, horizon, 2, usual);
    }
}

/* The totals wrap around, but a window's excess over its threshold always fits. */
INLINE void OP(run_windows)(const Roster *r, const OP(Desk) desk, const NUMBER *recent)
{
    const ptrdiff_t horizon = r->horizon, reach = r->reach;
    V total[GROUP];
    EACH(g, GROUP) desk.running[0][g] = total[g] = ALL(0);
    for (ptrdiff_t row = 0; row < reach; row++) EACH(g, GROUP)
        desk.running[row + 1][g] = total[g] +=
            recent ? OP(load)(recent + row * r->stride + g * WIDTH) : ALL(0);
    for (ptrdiff_t t = 0; t < horizon; t++)
        EACH(g, GROUP) desk.running[reach + t + 1][g] = total[g] += desk.worked[t][g];
    for (int i = 0; i < r->window_count; i++) {
        const Window window = r->windows[i];
        const V short_of = ALL(*window.short_of);
        for (ptrdiff_t t = 0; t < horizon; t++) {
            V (*const end)[GROUP] = desk.running + window.end[t];
            if (window.end[t] > reach) EACH(g, GROUP) /* otherwise the record has decided */
                desk.cover[t][g] |= OP(greater)(end[0][g] - end[-window.length][g] - short_of, ALL(0));
        }
    }
}

/* Tallies the cover of the places from `place` on; a negative one stands for those with no record. */
INLINE void OP(add_cover)(const Roster *r, const OP(Desk) desk, ptrdiff_t place)
{
#define OWN(array, row) (place < 0 ? NULL : (const NUMBER *)(array) + (row) * r->stride + place)
    const int usual = !r->window_count && r->bank_count == 1 && r->banks->every == 1
                      && !r->corrections && r->banks->initial >= r->banks->charge;
    for (ptrdiff_t t = 0; place >= 0 && t < r->earned_periods; t++) EACH(g, GROUP) {
        const V earned = OP(load)(OWN(r->earned, t) + g * WIDTH);
        if (usual) desk.covered[t] += earned;
        else desk.cover[t][g] = earned;
    }
    if (usual) {
        OP(run_bank)(r, desk, *r->banks, OWN(r->accounts, 0), 1);
        return;
    }
    for (int i = 0; i < r->bank_count; i++)
        OP(run_bank)(r, desk, r->banks[i], OWN(r->accounts, 4 * i), 0);
    if (r->window_count) OP(run_windows)(r, desk, OWN(r->recent, 0));
    for (ptrdiff_t t = 0, horizon = r->horizon; t < horizon; t++) {
        V covered = desk.covered[t];
        EACH(g, GROUP) covered += desk.cover[t][g], desk.cover[t][g] = ALL(0);
        desk.covered[t] = covered;
    }
#undef OWN
}

static void OP(add_squad)(const Roster *r, const OP(Desk) desk, Squad squad, const uint32_t *rows,
                          int layoffs, int recorded)
{
    NUMBER ranks[SQUAD];
    if (layoffs) for (uint32_t i = 0; i < SQUAD; i++)
        ranks[i] = (NUMBER)(squad.hired ? i : RANK(squad.first + i, squad.turn));
    for (uint32_t i = 0; i < squad.count; i += GROUP * WIDTH) {
        if (r->periods_per_year != 12)
            OP(work)(r, desk, rows + i, r->periods_per_year, layoffs ? ranks + i : NULL);
        else if (layoffs) OP(work)(r, desk, rows + i, 12, ranks + i);
        else OP(work)(r, desk, rows + i, 12, NULL);
        OP(add_cover)(r, desk, recorded ? (ptrdiff_t)(squad.first + i) : -1);
    }
}

/* Adds to hours[t] the quanta worked in places first..stop-1 of a path, and to covered[t] how many
 * of their holders are covered. `first` begins a squad. If `hired`, these are a boom's hires.
 * Scratch holds 9 periods + 2 (years + reach + 1) vectors, and 2 years SQUAD words. */
static void OP(project)(const Roster *r, uint64_t path, const Climate *climate, uint32_t first,
                        uint32_t stop, int hired, double *hours, double *covered, void *scratch)
{
    const ptrdiff_t horizon = r->horizon, periods = (ptrdiff_t)r->years * r->periods_per_year;
    const uint32_t most_in_a_tally = sizeof(NUMBER) == 2 ? 16384 : WORKERS_PER_LANE * WIDTH;
    OP(Desk) desk = {.hours = scratch};
    desk.covered = (V *)(desk.hours + periods), desk.cover = (V (*)[GROUP])(desk.covered + periods);
    desk.worked = desk.cover + periods, desk.joined = desk.worked + periods;
    desk.running = desk.joined + r->years;
    desk.factor = (uint32_t *)(desk.running + r->reach + periods + 1);
    desk.limit = desk.factor + periods;
    uint32_t *rows = desk.limit + periods, *kept = rows + r->years * SQUAD;
    for (ptrdiff_t t = 0; t < periods; t++) {
        desk.factor[t] = OP(factor)(climate->pace && t < horizon ? climate->pace[t] : 1);
        desk.limit[t] = OP(word)(climate->limit && t < horizon ? climate->limit[t] : 0);
    }
    while (first < stop) {
        const uint32_t flush = stop - first > most_in_a_tally ? first + most_in_a_tally : stop;
        memset(scratch, 0, periods * (sizeof(vu) + (1 + GROUP) * sizeof(V)));
        for (; first < flush; first += SQUAD) {
            const Squad squad = {first, flush - first < SQUAD ? flush - first : SQUAD, hired,
                                 climate->turn};
            if (hired) for (ptrdiff_t t = 0; t < horizon; t++) {
                const int32_t limit = climate->limit[t] - (int32_t)first;
                desk.limit[t] = OP(word)(limit < 0 ? -1 : limit > SQUAD ? SQUAD : limit);
            }
            draw_careers(r, ROW_BYTES(r->periods_per_year, sizeof(NUMBER)), path, squad, rows);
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
