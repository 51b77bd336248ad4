# The per-worker simulation of hours and coverage.


def add_workers(
    crew,
    climate,
    const int32_t[:, :, ::1] short_of,
    const int32_t[:, ::1] level,
    const int32_t[:, ::1] mean,
    uint64_t key,
    uint64_t first_path,
    uint32_t first_worker,
    uint32_t stop_worker,
    bint hired,
    double[:, ::1] hours,
    double[:, ::1] covered,
):
    """Add a range of workers' quanta of hours and coverage to two (paths, horizon) arrays.

    `crew` is a `Crew`, and `climate` a `Climate`. What the economy moves comes with a row for each
    path, or one row for all: `short_of` (rows, windows, horizon), and `level` and `mean` (rows,
    warm_up + horizon). `level` is None without a bank, and `mean` without layoffs.
    """
    cdef Py_ssize_t paths = hours.shape[0]
    cdef bint abreast = (
        first_worker == 0 and stop_worker <= WORKERS_PER_LANE and paths >= TILE and mean is None
    )
    if abreast:
        short_of, level = in_tiles(short_of), in_tiles(level)
    cdef Rules rules = Rules(crew.rules)
    cdef Climates climates = Climates(climate, hired, abreast)
    cdef const int32_t[::1] first_year = crew.first_year
    cdef const int32_t[:, ::1] years = crew.years, recent = crew.recent, earned = crew.earned
    cdef const int32_t[:, :, ::1] bank_states = crew.bank_states
    cdef Py_ssize_t i, path, row, step = TILE if abreast else 1
    cdef uint32_t base = FIRST_HIRE if hired else 0

    cdef Workforce w
    w.key, w.sd, w.warm_up, w.horizon = key, crew.sd, crew.warm_up, hours.shape[1]
    w.windows, w.window_count = rules.windows, rules.window_count
    w.banks, w.bank_count = rules.banks, rules.bank_count
    w.pool, w.mean = Pool(0, 0, NULL, NULL), NULL
    w.stride, w.recent, w.earned, w.earned_periods = 0, NULL, NULL, 0
    if years is not None:
        w.pool = Pool(first_year.shape[0] - 1, years.shape[1], &first_year[0], &years[0, 0])
    if recent is not None:
        w.stride, w.recent = recent.shape[1], &recent[0, 0]
    if earned is not None:
        w.earned, w.earned_periods = &earned[0, 0], earned.shape[0]
    if bank_states is not None:
        for i in range(w.bank_count):
            rules.banks[i].opening = &bank_states[i, 0, 0]

    cdef Scratch scratch = Scratch(2 * (w.warm_up + 3 * w.horizon + 2) * ALIGNMENT)
    with nogil:
        for row in range((paths + step - 1) // step):
            path, w.climate = row * step, climates.of(row)
            for i in range(w.window_count):
                rules.windows[i].short_of = &short_of[min(row, short_of.shape[0] - 1), i, 0]
            for i in range(w.bank_count):
                rules.banks[i].level = &level[min(row, level.shape[0] - 1), 0]
            if mean is not None:
                w.mean = &mean[min(row, mean.shape[0] - 1), 0]
            if abreast:
                simd.workers_abreast(
                    &w, first_path + path, min(step, paths - path), stop_worker,
                    &hours[path, 0], &covered[path, 0], scratch.data,
                )
            else:
                simd.workers(
                    &w, first_path + path, base + first_worker,
                    base + climates.stop(path, stop_worker), &hours[path, 0], &covered[path, 0],
                    scratch.data,
                )


def summarise_counts(const double[:, :, ::1] counts, Py_ssize_t paths, bint by_period):
    """Of tiles: each period's sums of four powers about the first path, if asked for `by_period`,
    and each path's mean."""
    cdef Py_ssize_t tile, lanes, horizon = counts.shape[1]
    powers, totals = np.zeros((horizon, 4)), np.zeros(counts.shape[0] * TILE)
    cdef double[:, ::1] sums = powers
    cdef double[::1] total = totals
    with nogil:
        for tile in range(counts.shape[0]):
            add_rows(horizon, &counts[tile, 0, 0], &total[tile * TILE])
            lanes = min(<Py_ssize_t>TILE, paths - tile * TILE)
            if by_period:
                add_powers(horizon, lanes, &counts[tile, 0, 0], &counts[0, 0, 0], &sums[0, 0])
    return powers.T, totals[:paths] / horizon


cdef inline void add_rows(Py_ssize_t rows, const double *tile, double *totals) noexcept nogil:
    cdef double[TILE] total
    cdef Py_ssize_t row, lane
    for lane in range(TILE):
        total[lane] = 0
    for row in range(rows):
        for lane in range(TILE):
            total[lane] += tile[row * TILE + lane]
    for lane in range(TILE):
        totals[lane] = total[lane]


cdef inline void add_powers(
    Py_ssize_t rows, Py_ssize_t lanes, const double *tile, const double *origins, double *sums
) noexcept nogil:
    """The paths are added in order, so the sums do not depend on the size of a tile."""
    cdef Py_ssize_t row, lane
    cdef double gap, square, one, two, three, four
    for row in range(rows):
        one, two, three, four = sums[0], sums[1], sums[2], sums[3]
        for lane in range(lanes):
            gap = tile[row * TILE + lane] - origins[row * TILE]
            square = gap * gap
            one += gap
            two += square
            three += square * gap
            four += square * square
        sums[0], sums[1], sums[2], sums[3] = one, two, three, four
        sums += 4
