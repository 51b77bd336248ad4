# The per-worker simulation of hours and coverage.


def add_workers(
    crew,
    const int32_t[:, :, ::1] short_of,
    const int32_t[:, ::1] level,
    const float[:, ::1] multiplier,
    uint64_t first_path,
    uint32_t first_worker,
    uint32_t stop_worker,
    double[:, ::1] hours,
    double[:, ::1] covered,
):
    """Add a range of workers' quanta of hours and coverage to two (paths, horizon) arrays.

    `crew` is a `Crew`. What the economy moves comes with a row for each path, or one row for all:
    `short_of` (rows, windows, horizon), and `level` and `multiplier` (rows, warm_up + horizon).
    `level` is None without a bank, and `multiplier` without both a pool and an economy.
    """
    cdef Py_ssize_t paths = hours.shape[0]
    cdef bint abreast = first_worker == 0 and stop_worker <= WORKERS_PER_LANE and paths >= TILE
    if abreast:
        short_of, level, multiplier = in_tiles(short_of), in_tiles(level), in_tiles(multiplier)

    cdef const int32_t[::1] lengths = crew.lengths, first_year = crew.first_year
    cdef const int32_t[:, ::1] ends = crew.ends, years = crew.years
    cdef const int32_t[:, ::1] recent = crew.recent, earned = crew.earned
    cdef const int32_t[:, :, ::1] bank_states = crew.bank_states
    cdef Scratch window_memory = Scratch(lengths.shape[0] * sizeof(Window))
    cdef Scratch bank_memory = Scratch(len(crew.banks) * sizeof(Bank))
    cdef Window *windows = <Window *>window_memory.data
    cdef Bank *banks = <Bank *>bank_memory.data
    cdef Py_ssize_t i, path, row, step = TILE if abreast else 1

    cdef Workforce w
    w.key, w.sd, w.warm_up, w.horizon = crew.key, crew.sd, crew.warm_up, hours.shape[1]
    w.windows, w.window_count = windows, lengths.shape[0]
    w.banks, w.bank_count = banks, len(crew.banks)
    w.pool = Pool(0, 0, NULL, NULL, NULL)
    w.stride, w.recent, w.earned, w.earned_periods = 0, NULL, NULL, 0
    if years is not None:
        w.pool = Pool(first_year.shape[0] - 1, years.shape[1], &first_year[0], &years[0, 0], NULL)
    if recent is not None:
        w.stride, w.recent = recent.shape[1], &recent[0, 0]
    if earned is not None:
        w.earned, w.earned_periods = &earned[0, 0], earned.shape[0]
    for i in range(w.window_count):
        windows[i].length, windows[i].end = lengths[i], &ends[i, 0]
    for i, bank in enumerate(crew.banks):
        banks[i].charge, banks[i].initial, banks[i].cap = bank.charge, bank.initial, bank.cap
        banks[i].first_row, banks[i].first_closing = bank.first_row, bank.first_closing
        banks[i].every, banks[i].reach, banks[i].patience = bank.every, bank.reach, bank.patience
        banks[i].opening = NULL
        if bank_states is not None:
            banks[i].opening = &bank_states[i, 0, 0]

    cdef Scratch scratch = Scratch(2 * (w.warm_up + 3 * w.horizon + 2) * ALIGNMENT)
    with nogil:
        for path from 0 <= path < paths by step:
            row = path // step
            for i in range(w.window_count):
                windows[i].short_of = &short_of[min(row, short_of.shape[0] - 1), i, 0]
            for i in range(w.bank_count):
                banks[i].level = &level[min(row, level.shape[0] - 1), 0]
            if multiplier is not None:
                w.pool.multiplier = &multiplier[min(row, multiplier.shape[0] - 1), 0]
            if abreast:
                simd.workers_abreast(
                    &w, first_path + path, min(step, paths - path), stop_worker,
                    &hours[path, 0], &covered[path, 0], scratch.data,
                )
            else:
                simd.workers(
                    &w, first_path + path, first_worker, stop_worker,
                    &hours[path, 0], &covered[path, 0], scratch.data,
                )


cdef in_tiles(by_path):
    """From (paths, ..., periods) to (tiles, ..., periods * TILE); the last path fills any gap."""
    if by_path is None:
        return None
    rows = np.asarray(by_path)
    tiles = (len(rows) + TILE - 1) // TILE
    filled = rows.take(np.arange(tiles * TILE).reshape(tiles, TILE), axis=0, mode="clip")
    turned = np.ascontiguousarray(np.moveaxis(filled, 1, -1))
    return turned.reshape(*turned.shape[: rows.ndim - 1], rows.shape[rows.ndim - 1] * TILE)


def summarise_counts(const double[:, ::1] counts):
    """Each column's sums of four powers about the first row, and each row's mean."""
    cdef Py_ssize_t path, t, horizon = counts.shape[1]
    powers, means = np.zeros((4, horizon)), np.empty(counts.shape[0])
    cdef double[:, ::1] sums = powers
    cdef double[::1] mean = means
    cdef int64_t total
    with nogil:
        for path in range(counts.shape[0]):
            add_powers(horizon, &counts[path, 0], &counts[0, 0], &sums[0, 0])
            total = 0
            for t in range(horizon):
                total += <int64_t>counts[path, t]
            mean[path] = total / <double>horizon
    return powers, means


cdef inline void add_powers(
    Py_ssize_t count, const double *values, const double *origin, double *sums
) noexcept nogil:
    # Two loops, as the compiler vectorises only where few arrays could overlap.
    cdef Py_ssize_t t
    cdef double gap, square
    for t in range(count):
        gap = values[t] - origin[t]
        sums[t] += gap
        sums[count + t] += gap * gap
    sums += 2 * count
    for t in range(count):
        gap = values[t] - origin[t]
        square = gap * gap
        sums[t] += square * gap
        sums[count + t] += square * square
