/* One vector of workers' hours, as running totals: worked[r] is the sum of the rows before r.
 * The totals may wrap around; the difference of two is still exact. */

/* Normal hours, less their mean, which is the same for all and so is left to the rules. */
INLINE void draw_normal(const Workforce *w, uint64_t path, uint32_t worker, vu live, int from,
                        vu *worked)
{
    Stream stream = open_within_path(w->key, HOURS, path, worker);
    vf sd = from_bits_f(bits_f(splat_f(w->sd)) & live);
    vu total = worked[from], *out = worked + from + 1;
    for (int row = from; row < w->warm_up; row++) step_back(&stream);
    for (int left = w->warm_up + w->horizon - from; left > 0; left -= 2 * BATCH) {
        Polar polar;
        int pairs = batch_size(left);
        draw_polar(&stream, pairs, sd, &polar);
        for (int i = 0; i < pairs; i++) {
            Pair pair = turn(polar.radius[i], polar.angle[i]);
            *out++ = total += nearest(pair.first);
            *out++ = total += nearest(pair.second);
        }
    }
}

/* Each worker is one member, and each year one of that member's years. */
INLINE void draw_resampled(const Workforce *w, uint64_t path, uint32_t worker, vu live, int from,
                           vu *worked)
{
    const Pool pool = w->pool;
    const int year = pool.periods_per_year, rows = w->warm_up + w->horizon;
    Stream stream = open_within_path(w->key, MEMBER, path, worker);
    vu member = next_below(&stream, splat_u(pool.members));
    vu first_year = gather(pool.first_year, member);
    vu years = gather(pool.first_year + 1, member) - first_year;
    vu total = worked[from];

    int new_year = w->warm_up;
    stream = open_within_path(w->key, HOURS, path, worker);
    for (; new_year > from; new_year -= year) step_back(&stream);
    for (; new_year < rows; new_year += year) {
        vu start = (first_year + next_below(&stream, years)) * (uint32_t)year;
        int stop = new_year + year < rows ? new_year + year : rows;
        for (int row = new_year > from ? new_year : from; row < stop; row++) {
            vu hours = gather(pool.hours + (row - new_year), start) & live;
            if (pool.multiplier) hours = nearest(to_float(hours) * pool.multiplier[row]);
            worked[row + 1] = total += hours;
        }
    }
}

static void draw_hours(const Workforce *w, uint64_t path, uint32_t worker, vu live, vu *worked)
{
    int from = w->recent ? w->warm_up : 0;
    worked[0] = splat_u(0);
    for (int row = 0; row < from; row++)
        worked[row + 1] = worked[row] + load_u(w->recent + row * w->stride + worker);
    if (w->pool.members)
        draw_resampled(w, path, worker, live, from, worked);
    else
        draw_normal(w, path, worker, live, from, worked);
}
