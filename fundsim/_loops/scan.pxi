# The ruin scan. A path's balance is the running sum of its discounted changes, so that its
# reserve is (opening reserve + balance) / discount, and one scan serves every opening reserve.

from libc.math cimport isfinite

cdef enum:
    STRETCH = 128  # periods of a caller's array scanned at a time, to stay in the fastest cache
    ROWS_AHEAD = 6  # how far ahead its rows are fetched from memory


cdef inline Py_ssize_t periods_survived(
    const double *lowest, Py_ssize_t periods, double reserve
) noexcept nogil:
    """The periods before ruin, by bisecting a tile's column of lowest balances so far."""
    cdef Py_ssize_t survived = 0, half
    if lowest[(periods - 1) * TILE] > -reserve:
        return periods
    while periods > 1:
        half = periods >> 1
        survived += half * (lowest[(survived + half - 1) * TILE] > -reserve)
        periods -= half
    return survived


cdef class Scan:
    """Takes in a block's changes, a tile at a time, and keeps what results need."""

    cdef readonly:
        object need  # (paths,) the largest opening reserve that each path ruins
        object closing  # (paths,) each path's last balance
        object ruins  # (reserves, 3) the count, sum and sum of squares of the times of ruin
        object ruined_at  # (horizon,) the paths first ruined in each period, at reserves[0]
        object totals  # (horizon, 5) an origin, and the sums of four powers of balances about it
        object balances  # (paths, horizon), if kept

    cdef:
        Py_ssize_t paths, horizon
        const double[::1] discount, reserves
        double[::1] need_view, closing_view
        int64_t[:, ::1] ruins_view
        int64_t[::1] ruined_at_view
        double[:, ::1] totals_view, balances_view
        Scratch tile_memory, kept_memory
        double *tile
        double *kept

    def __init__(self, Py_ssize_t paths, discount, reserves, bint totals, bint keep):
        self.paths, self.horizon = paths, len(discount)
        self.discount, self.reserves = discount, reserves
        self.closing_view = self.closing = np.empty(paths)
        self.need_view = self.need = np.empty(paths)
        self.ruins_view = self.ruins = np.zeros((len(reserves), 3), np.int64)
        self.ruined_at_view = self.ruined_at = np.zeros(self.horizon, np.int64)
        self.totals_view = self.totals = np.zeros((self.horizon, 5)) if totals else None
        self.balances_view = self.balances = np.empty((paths, self.horizon)) if keep else None
        self.tile_memory = tile_of_doubles(self.horizon)
        self.kept_memory = tile_of_doubles(self.horizon * keep)
        self.tile = <double *>self.tile_memory.data
        self.kept = <double *>self.kept_memory.data if keep else NULL

    cdef void take_changes(self, Py_ssize_t tile, const double *other) noexcept nogil:
        """Scan changes that have not been through the ledger, less any `other` payments."""
        cdef Py_ssize_t cell
        if other != NULL:
            for cell in range(self.horizon * TILE):
                self.tile[cell] -= other[cell]
        self.take_tile(tile * TILE, NULL, NULL)

    cdef void take_tile(
        self, Py_ssize_t first, const double *floors, const double *excess
    ) noexcept nogil:
        """Scan `tile`, which holds the changes of the paths from `first` on."""
        cdef Py_ssize_t lane, t, count = min(<Py_ssize_t>TILE, self.paths - first)
        cdef double[TILE] balance
        cdef double reserve = self.reserves[0]
        cdef Outlook outlook = Outlook(floors, excess, reserve, NULL, self.kept)
        for lane in range(TILE):
            balance[lane] = 0
        if self.totals_view is not None:
            if first == 0:
                self.measure_from_first_path()
            outlook.totals = &self.totals_view[0, 0]
        simd.scan(self.horizon, count, &self.discount[0], balance, self.tile, &outlook)
        for lane in range(count):
            self.record(first + lane, self.tile + lane)
            if excess != NULL:
                t = self.horizon - 1
                balance[lane] = (reserve + balance[lane]) * excess[t * TILE + lane] - reserve
            self.closing_view[first + lane] = balance[lane]
            if self.kept != NULL:
                for t in range(self.horizon):
                    self.balances_view[first + lane, t] = self.kept[t * TILE + lane]

    cdef void measure_from_first_path(self) noexcept nogil:
        """Powers about one of the paths lose no digits, however large the balances."""
        cdef Py_ssize_t t
        cdef double balance = 0
        for t in range(self.horizon):
            balance += self.tile[t * TILE] * self.discount[t]
            self.totals_view[t, 0] = balance

    cdef inline void record(self, Py_ssize_t path, const double *lowest) noexcept nogil:
        cdef Py_ssize_t i
        cdef int64_t time
        self.need_view[path] = -lowest[(self.horizon - 1) * TILE]
        for i in range(self.reserves.shape[0]):
            time = periods_survived(lowest, self.horizon, self.reserves[i]) + 1
            if time <= self.horizon:
                self.ruins_view[i, 0] += 1
                self.ruins_view[i, 1] += time
                self.ruins_view[i, 2] += time * time
                self.ruined_at_view[time - 1] += i == 0


cdef inline void copy_row(
    const double *row, Py_ssize_t count, double *column, const double *coming
) noexcept nogil:
    """Copy a row into a tile's column, a cache line at a time, while fetching a coming row."""
    cdef Py_ssize_t line, i
    for line in range(count >> 3):
        PREFETCH(coming + 8 * line)
        for i in range(8):
            column[(8 * line + i) * TILE] = row[8 * line + i]
    for i in range(count & ~7, count):
        column[i * TILE] = row[i]


def first_ruins(
    const double[:, ::1] changes, const double[:] reserve, double[::1] balance, int64_t[::1] times,
    int64_t elapsed,
):
    """Carry the scan of a caller's (paths, periods) changes on from `balance`, after `elapsed`
    periods, setting each time of ruin that is still 0. Returns whether all stayed finite."""
    cdef double[STRETCH * TILE] tile
    cdef double[STRETCH] undiscounted
    cdef double[TILE] running
    cdef Outlook plain = Outlook(NULL, NULL, 0, NULL, NULL)
    cdef Py_ssize_t group, stretch, first, start, lane, path, t, periods, survived
    cdef Py_ssize_t paths = changes.shape[0]
    cdef bint finite = True
    with nogil:
        for t in range(STRETCH):
            undiscounted[t] = 1
        for group in range(tiles_for(paths)):
            first = group * TILE
            for lane in range(TILE):
                running[lane] = balance[min(first + lane, paths - 1)]
            for stretch in range((changes.shape[1] + STRETCH - 1) // STRETCH):
                start = stretch * STRETCH
                periods = min(<Py_ssize_t>STRETCH, changes.shape[1] - start)
                for lane in range(TILE):
                    copy_row(
                        &changes[min(first + lane, paths - 1), start], periods, &tile[lane],
                        &changes[min(first + lane + ROWS_AHEAD, paths - 1), start],
                    )
                simd.scan(periods, TILE, undiscounted, running, tile, &plain)
                for path in range(first, min(first + TILE, paths)):
                    survived = periods_survived(&tile[path - first], periods, reserve[path])
                    if times[path] == 0 and survived < periods:
                        times[path] = elapsed + start + survived + 1
            for path in range(first, min(first + TILE, paths)):
                balance[path] = running[path - first]
                finite &= isfinite(balance[path]) != 0
    return finite
