# What both kernels of members take: the rules, and the economy's effect on each path.


cdef class Rules:
    """The C structures of a `RuleTerms`. The caller sets what differs from path to path."""

    cdef Scratch window_memory, bank_memory
    cdef Window *windows
    cdef Bank *banks
    cdef int32_t window_count, bank_count

    def __cinit__(self, terms):
        cdef const int32_t[::1] lengths = terms.lengths
        cdef const int32_t[:, ::1] ends = terms.ends
        cdef Py_ssize_t i
        self.window_count, self.bank_count = lengths.shape[0], len(terms.banks)
        self.window_memory = Scratch(self.window_count * sizeof(Window))
        self.bank_memory = Scratch(self.bank_count * sizeof(Bank))
        self.windows = <Window *>self.window_memory.data
        self.banks = <Bank *>self.bank_memory.data
        for i in range(self.window_count):
            self.windows[i] = Window(lengths[i], &ends[i, 0], NULL)
        for i, b in enumerate(terms.banks):
            self.banks[i] = Bank(
                b.charge, b.initial, b.cap, b.patience, b.first_row, b.first_closing, b.every,
                b.reach, NULL, NULL,
            )


cdef class Climates:
    """A `Climate`'s arrays. The pace has a row for each path, or one for all."""

    cdef const float[:, ::1] pace
    cdef const int32_t[:, ::1] limit
    cdef const uint32_t[::1] turn
    cdef const int64_t[::1] hires

    def __cinit__(self, climate, bint hired, bint abreast):
        self.pace = in_tiles(climate.pace) if abreast else climate.pace
        self.limit = climate.last_hired if hired else climate.last_kept
        self.turn, self.hires = climate.turn, climate.hires if hired else None

    cdef Climate of(self, Py_ssize_t row) noexcept nogil:
        cdef Climate one = Climate(NULL, NULL, 0)
        if self.pace is not None:
            one.pace = &self.pace[min(row, self.pace.shape[0] - 1), 0]
        if self.limit is not None:
            one.limit, one.turn = &self.limit[row, 0], self.turn[row]
        return one

    cdef uint32_t stop(self, Py_ssize_t path, uint32_t stop) noexcept nogil:
        """The end of a range of members, less any hires that the path never makes."""
        return stop if self.hires is None else min(<int64_t>stop, self.hires[path])


cdef in_tiles(by_path):
    """From (paths, ..., periods) to (tiles, ..., periods * TILE); the last path fills any gap."""
    if by_path is None:
        return None
    rows = np.asarray(by_path)
    tiles = tiles_for(len(rows))
    filled = rows.take(np.arange(tiles * TILE).reshape(tiles, TILE), axis=0, mode="clip")
    turned = np.ascontiguousarray(np.moveaxis(filled, 1, -1))
    return turned.reshape(*turned.shape[: rows.ndim - 1], rows.shape[rows.ndim - 1] * TILE)


def rank_limits(
    uint64_t key, uint64_t first_path, Py_ssize_t paths, const float[:, ::1] jobs, double members
):
    """Given the share of members who can find work, for each path or for all: the highest rank of
    a member at work, the number of the last hire at work, and each path's turn of the ranks."""
    cdef Py_ssize_t path, t, rows = jobs.shape[1]
    limits, turns = np.empty((2, paths, rows), np.int32), np.empty(paths, np.uint32)
    cdef int32_t[:, :, ::1] limit = limits
    cdef uint32_t[::1] turn = turns
    cdef double[2] luck
    cdef const float *share
    cdef double hires
    with nogil:
        for path in range(paths):
            simd.uniforms(key, RANKS, first_path + path, 2, luck)
            turn[path] = <uint32_t>(luck[0] * 4294967296.0)
            share = &jobs[min(path, jobs.shape[0] - 1), 0]
            for t in range(rows):
                # Rounding at random keeps the expected number at work exact.
                limit[0, path, t] = <int32_t>(min(share[t], 1.0) * (1 << RANK_BITS) + luck[1]) - 1
                hires = min(max(share[t] - 1.0, 0.0) * members, FIRST_HIRE - 2.0 * PADDING)
                limit[1, path, t] = <int32_t>(hires + luck[1]) - 1
    return limits[0], limits[1], turns
