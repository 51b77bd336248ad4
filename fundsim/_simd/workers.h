/* The exact engine: each lane is a worker, who draws hours and earns coverage.
 * All sums are of integers, so they depend on neither the order nor the vector width. */

/* A period's hours are under 2^23 quanta, so a lane can add this many before it overflows. */
enum { VECTORS_PER_FLUSH = 256 };

typedef struct { vu hours, covered; } Tally;

/* Marks in `cover` the periods that an hour bank buys. */
static void run_bank(const Workforce *w, const Bank bank, uint32_t worker, const vu *worked,
                     vu *cover)
{
    const vu zero = splat_u(0), charge = splat_u(bank.charge), cap = splat_u(bank.cap);
    const vu short_of_charge = charge - 1, short_of_initial = splat_u(bank.initial) - 1;
    const int horizon = w->horizon;
    vu balance = zero, established = zero, misses = zero;
    if (bank.opening) {
        balance = load_u(bank.opening + worker);
        established = zero - load_u(bank.opening + w->stride + worker);
        misses = load_u(bank.opening + 2 * w->stride + worker);
    }
    int row = bank.first_row;
    for (int closing = bank.first_closing; closing + bank.reach < horizon; closing += bank.every) {
        for (; row <= closing; row++)
            balance = most(balance + (worked[row + 1] - worked[row] + (uint32_t)bank.level[row]),
                           zero);
        vu qualifies = greater(balance, choose(established, short_of_charge, short_of_initial));
        misses = ~qualifies & (misses + 1);
        vu lost = equal(misses, splat_u(bank.patience));
        balance = ~lost & least(balance - (qualifies & charge), cap);
        established = ~lost & (established | qualifies);
        misses &= ~lost;

        int start = closing + bank.reach;
        for (int t = start > 0 ? start : 0; t < start + bank.every && t < horizon; t++)
            cover[t] |= qualifies;
    }
}

static void run_banks(const Workforce *w, uint32_t worker, const vu *worked, vu *cover)
{
    memset(cover, 0, w->horizon * sizeof(vu));
    for (int t = 0; t < w->earned_periods; t++)
        cover[t] = load_u(w->earned + t * w->stride + worker);
    for (int i = 0; i < w->bank_count; i++) run_bank(w, w->banks[i], worker, worked, cover);
}

/* Applies the windows and adds the workers to the tallies. The callers pass constants for the
 * common rules, and the compiler makes a tight loop of each. */
INLINE void add_workers(const Workforce *w, int window_count, const Window *windows,
                        const vu *worked, const vu *cover, vu live, Tally *tally)
{
    const vu *current = worked + w->warm_up;
    for (int t = 0, horizon = w->horizon; t < horizon; t++) {
        vu uncovered = cover ? ~cover[t] & live : live;
        for (int i = 0; i < window_count; i++) {
            const vu *end = worked + windows[i].end[t];
            uncovered &= greater(splat_u(windows[i].needed[t]), *end - end[-windows[i].length]);
        }
        tally[t].hours += current[t + 1] - current[t];
        tally[t].covered += uncovered - live;
    }
}

INLINE double lane_sum(const vu *x)
{
    vd parts[LANES / DOUBLES];
    EACH(i, LANES / DOUBLES) parts[i] = widen_i((const uint32_t *)x + i * DOUBLES);
    return fold(parts, LANES / DOUBLES);
}

/* Adds to hours[t] the quanta drawn by workers first..stop-1 of a path, and to covered[t] how many
 * of them are covered. Scratch holds warm_up + 4 horizon + 2 vectors. */
static void workers(const Workforce *w, uint64_t path, uint32_t first, uint32_t stop,
                    double *hours, double *covered, void *scratch)
{
    Tally *tally = scratch;
    vu *cover = (vu *)(tally + w->horizon), *worked = cover + w->horizon;
    for (uint32_t worker = first; worker < stop;) {
        memset(tally, 0, w->horizon * sizeof(Tally));
        for (int i = 0; i < VECTORS_PER_FLUSH && worker < stop; i++, worker += LANES) {
            vu live = greater(splat_u(stop), lane_numbers() + worker);
            draw_hours(w, path, worker, live, worked);
            if (w->bank_count) {
                run_banks(w, worker, worked, cover);
                add_workers(w, w->window_count, w->windows, worked, cover, live, tally);
            } else if (w->window_count == 1) {
                const Window one = w->windows[0];
                add_workers(w, 1, &one, worked, NULL, live, tally);
            } else {
                add_workers(w, w->window_count, w->windows, worked, NULL, live, tally);
            }
        }
        for (int t = 0; t < w->horizon; t++) {
            hours[t] += lane_sum(&tally[t].hours);
            covered[t] += lane_sum(&tally[t].covered);
        }
    }
}
