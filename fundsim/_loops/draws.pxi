# The smaller draws: the economy, returns, deaths, and the indicators of a mixed binomial.


def normal_tiles(
    uint64_t key, Purpose purpose, uint64_t first_path, Py_ssize_t paths, int before, int after
):
    """Standard normals: `before` rows, an even number, up to period 0, and `after` from 1 on."""
    result = np.empty((tiles_for(paths), before + after, TILE), np.float32)
    cdef float[:, :, ::1] tiles = result
    cdef Py_ssize_t tile
    with nogil:
        for tile in range(tiles.shape[0]):
            simd.normals(key, purpose, first_path + tile * TILE, before, after, &tiles[tile, 0, 0])
    return result


def economy_tiles(
    const float[:, :, ::1] noise, int warm_up, double sd, double persistence, double start,
    bint from_today, double farthest, double lowest,
):
    """The multiplier of hours, from tiles of shocks. A `start` of NaN is drawn."""
    result = np.empty((noise.shape[0], noise.shape[1], TILE))
    cdef double[:, :, ::1] tiles = result
    cdef Economy economy = Economy(
        warm_up, noise.shape[1] - warm_up, from_today, sd, persistence, start, farthest, lowest
    )
    cdef Py_ssize_t tile
    with nogil:
        for tile in range(tiles.shape[0]):
            simd.swings(&economy, &noise[tile, 0, 0], &tiles[tile, 0, 0])
    return result


def powers(multiplier, float exponent):
    """Single-precision powers that are the same on every CPU."""
    cdef Py_ssize_t count = tiles_for(multiplier.size) * TILE
    result = np.ones(count, np.float32)
    result[:multiplier.size] = multiplier.ravel()
    cdef float[::1] values = result
    with nogil:
        simd.powers(count, &values[0], exponent, &values[0])
    return result[:multiplier.size].reshape(multiplier.shape)


def growth_tiles(
    const float[:, :, ::1] economy, const float[:, :, ::1] noise, double shared, double own
):
    """Growth beyond the mean return. The economy's shocks may begin with a warm-up."""
    result = np.empty((noise.shape[0], noise.shape[1], TILE))
    cdef double[:, :, ::1] tiles = result
    cdef Py_ssize_t tile, warm_up = economy.shape[1] - noise.shape[1]
    with nogil:
        for tile in range(tiles.shape[0]):
            simd.growth(
                noise.shape[1], shared, own, &economy[tile, warm_up, 0], &noise[tile, 0, 0],
                &tiles[tile, 0, 0],
            )
    return result


def benefits_paid(
    uint64_t key, uint64_t first_path, Py_ssize_t paths, const double[:, ::1] survival,
    const int32_t[::1] curve, const double[::1] benefit,
):
    """The total benefit of the lives that survive each period, as (paths, horizon).

    Life i follows survival[curve[i]], and is alive while that exceeds its one uniform draw.
    """
    cdef Py_ssize_t path, life, t, lived, left, half, horizon = survival.shape[1]
    result = np.zeros((paths, horizon))
    cdef double[:, ::1] paid = result
    cdef double[::1] luck = np.empty(benefit.shape[0])
    cdef const double *alive
    with nogil:
        for path in range(paths):
            simd.uniforms(key, DEATHS, first_path + path, benefit.shape[0], &luck[0])
            for life in range(benefit.shape[0]):
                alive = &survival[curve[life], 0]
                lived = horizon if alive[horizon - 1] > luck[life] else 0
                left = horizon - lived
                while left > 1:
                    half = left >> 1
                    lived += half * (alive[lived + half - 1] > luck[life])
                    left -= half
                if lived:
                    paid[path, lived - 1] += benefit[life]
            for t in range(horizon - 2, -1, -1):
                paid[path, t] += paid[path, t + 1]
    return result


ctypedef fused Limit:
    uint32_t
    float


def count_below(
    uint64_t key, uint64_t first_trial, uint32_t chunk, int32_t draws, const Limit[::1] limits
):
    """For each trial, how many of one chunk of draws fall below its limit: 32-bit uniforms for
    integer limits, and standard normals for float limits. The trials fill whole tiles."""
    result = np.empty(limits.shape[0], np.int32)
    cdef int32_t[::1] counts = result
    cdef Py_ssize_t tile, i
    with nogil:
        for tile in range(limits.shape[0] // TILE):
            i = tile * TILE
            if Limit is float:
                simd.count_normal(key, first_trial + i, chunk, draws, &limits[i], &counts[i])
            else:
                simd.count_uniform(key, first_trial + i, chunk, draws, &limits[i], &counts[i])
    return result
