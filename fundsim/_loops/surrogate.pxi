# The shortcut that a pilot has fitted. `surrogate` is a `Surrogate`.


cdef Surrogate design_of(design) except *:
    cdef Surrogate s
    s.horizon, s.term_count = design.sources.shape
    s.rows, s.known_rows, s.summary_count = design.rows, design.known_rows, len(design.summaries)
    s.summaries = <Summary *>address(design.summaries, np.float32)
    s.sources = <int32_t *>address(design.sources, np.int32)
    s.knots = <float *>address(design.knots, np.float32)
    return s


def surrogate_series(design, const double[:, :, ::1] multiplier):
    """Tiles of the swings and their summaries, from which a `Design` takes its terms."""
    cdef Surrogate s = design_of(design)
    cdef Py_ssize_t tile, rows = (1 + s.summary_count) * s.rows
    result = np.empty((multiplier.shape[0], rows, TILE), np.float32)
    cdef float[:, :, ::1] tiles = result
    cdef Scratch series = tile_of_floats(rows)
    with nogil:
        for tile in range(multiplier.shape[0]):
            simd.summaries(&s, &multiplier[tile, 0, 0], <float *>series.data)
            memcpy(&tiles[tile, 0, 0], series.data, rows * TILE * sizeof(float))
    return result


def foresee(
    surrogate, const double[:, :, ::1] multiplier, uint64_t key, uint64_t first_path,
    Py_ssize_t paths, bint noisy,
):
    """Tiles of total hours and members covered, given the economy's if it is random."""
    cdef Surrogate s = design_of(surrogate.design)
    s.members, s.factor_size = surrogate.members, len(surrogate.factor)
    s.weights = <float *>address(surrogate.weights, np.float32)
    s.hours = <double *>address(surrogate.hours, np.float64)
    s.covered = <double *>address(surrogate.covered, np.float64)
    s.factor = <float *>address(surrogate.factor, np.float32)
    result = np.empty((2, tiles_for(paths), s.horizon, TILE))
    cdef double[:, :, :, ::1] totals = result
    cdef Scratch series = tile_of_floats((1 + s.summary_count) * s.rows)
    cdef Scratch normal_memory = tile_of_floats(s.factor_size)
    cdef Scratch noise = tile_of_floats(s.factor_size)
    cdef float *normals = <float *>normal_memory.data if noisy else NULL
    cdef Py_ssize_t tile
    with nogil:
        for tile in range(totals.shape[1]):
            if multiplier is not None:
                simd.summaries(&s, &multiplier[tile, 0, 0], <float *>series.data)
            if noisy:
                simd.normals(key, CHANGES, first_path + tile * TILE, 0, s.factor_size, normals)
            simd.foresee(
                &s, tile_of(multiplier, tile), <float *>series.data, normals,
                &totals[0, tile, 0, 0], &totals[1, tile, 0, 0], noise.data,
            )
    return result[0], result[1]
