/* A gang's hours, as running totals: worked[r] is the sum of the rows before r.
 * The totals may wrap around; the difference of two is still exact. */

/* Normal hours, less their mean, which is the same for all and so is left to the rules. */
INLINE void draw_normal(const Workforce *w, Gang gang, int from, Row *worked)
{
    Stream streams[GROUP];
    vf sd[GROUP], draws[BATCH][GROUP];
    Row total, *out = worked + from + 1;
    EACH(g, gang.width) {
        streams[g] = open_streams(w, HOURS, gang, g);
        sd[g] = from_bits_f(bits_f(splat_f(w->sd)) & gang.live);
        total[g] = worked[from][g];
    }
    for (int row = from; row < w->warm_up; row++) EACH(g, gang.width) step_back(streams + g);
    for (int left = w->warm_up + w->horizon - from; left > 0; left -= BATCH) {
        int count = draw_batch(streams, gang.width, left, sd, draws);
        for (int i = 0; i < count; i++, out++)
            EACH(g, gang.width) (*out)[g] = total[g] += nearest(draws[i][g]);
    }
}

/* A large pool is not in the cache, so each gang sends for the years of the next one's members. It
 * asks for a line of each at a time, between its own years, as a burst of them would stall the CPU. */
typedef struct { vu next, last; } Errand;

INLINE Errand errand_for_next_gang(const Workforce *w, Gang gang, int g)
{
    const Pool pool = w->pool;
    gang.first += GROUP * (gang.abreast ? 1 : LANES);
    Stream stream = open_streams(w, MEMBER, gang, g);
    const vu member = next_below(&stream, splat_u(pool.members));
    const vu first = gather(pool.first_year, member), stop = gather(pool.first_year + 1, member);
    return (Errand){first * (uint32_t)pool.periods_per_year, stop * (uint32_t)pool.periods_per_year - 1};
}

/* Returns whether there is more to send for. */
INLINE int send_for_a_line(const int32_t *hours, Errand *errand)
{
    uint32_t at[LANES];
    const vu unfinished = greater(errand->last, errand->next);
    store_u(at, least(errand->next, errand->last));
    EACH(lane, LANES) PREFETCH(hours + at[lane]);
    errand->next += 64 / (uint32_t)sizeof *hours;
    return any(unfinished);
}

INLINE vu paced(vu hours, const Gang *gang, const float *pace, int row)
{
    return pace ? scaled_wide(hours, by_path(*gang, pace, row)) : hours;
}

/* For vector g of the gang: each worker is one member, and each year one of that member's. */
static void draw_resampled(const Workforce *w, const Gang *gang, int g, int from, Row *worked)
{
    const Pool pool = w->pool;
    const float *const pace = w->climate.pace;
    const int year = pool.periods_per_year, rows = w->warm_up + w->horizon;
    int sending = (ptrdiff_t)pool.first_year[pool.members] * year > CACHED_BYTES / 4;
    Errand errand = {0};
    if (sending) errand = errand_for_next_gang(w, *gang, g);
    Stream stream = open_streams(w, MEMBER, *gang, g);
    vu member = next_below(&stream, splat_u(pool.members));
    vu first_year = gather(pool.first_year, member);
    vu years = gather(pool.first_year + 1, member) - first_year;
    vu total = worked[from][g], live = gang->live;

    int new_year = w->warm_up;
    stream = open_streams(w, HOURS, *gang, g);
    for (; new_year > from; new_year -= year) step_back(&stream);
    for (; new_year < rows; new_year += year) {
        if (sending) sending = send_for_a_line(pool.hours, &errand);
        const vu start = (first_year + next_below(&stream, years)) * (uint32_t)year;
        uint32_t starts[LANES];
        store_u(starts, start);
        int stop = new_year + year < rows ? new_year + year : rows;
        int row = new_year > from ? new_year : from;
        for (; row + 4 <= stop; row += 4) {
            vu columns[4];
            turn_wide((const char *)(pool.hours + (row - new_year)), sizeof *pool.hours, starts, columns);
            EACH(i, 4) worked[row + i + 1][g] = total += paced(columns[i] & live, gang, pace, row + i);
        }
        for (; row < stop; row++) {
            const vu hours = gather(pool.hours + (row - new_year), start);
            worked[row + 1][g] = total += paced(hours & live, gang, pace, row);
        }
    }
}

/* Under layoffs the mean is no longer the same for all, so it joins the hours of those at work. */
APART void lay_off(const Workforce *w, uint32_t first, int g, vu live, int from, Row *worked)
{
    const vu worker = lane_numbers() + first;
    const vu rank = first >= FIRST_HIRE ? worker - (uint32_t)FIRST_HIRE : RANK(worker, w->climate.turn);
    vu before = worked[from][g], total = before;
    for (ptrdiff_t row = from, rows = w->warm_up + w->horizon; row < rows; row++) {
        const vu after = worked[row + 1][g], out = greater(rank, splat_u(w->climate.limit[row]));
        worked[row + 1][g] = total += (after - before + (uint32_t)w->mean[row]) & live & ~out;
        before = after;
    }
}

INLINE void draw_hours(const Workforce *w, Gang gang, Row *worked)
{
    int from = w->recent ? w->warm_up : 0;
    EACH(g, gang.width) {
        worked[0][g] = splat_u(0);
        for (int row = 0; row < from; row++)
            worked[row + 1][g] = worked[row][g] + by_worker(gang, g, w->recent + row * w->stride);
    }
    if (w->pool.members) {
        const Gang copy = gang; /* taking the original's address would hide its constants */
        EACH(g, gang.width) draw_resampled(w, &copy, g, from, worked);
    } else {
        draw_normal(w, gang, from, worked);
    }
    if (!gang.abreast && RARELY(w->climate.limit != NULL))
        EACH(g, gang.width) lay_off(w, worker_at(gang, g), g, gang.live, from, worked);
}
