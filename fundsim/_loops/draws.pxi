# The smaller draws: the economy, deaths, and the indicators of a mixed binomial.

from libc.math cimport isnan


def economy_paths(
    uint64_t key, uint64_t first_path, Py_ssize_t paths, int warm_up, int horizon,
    double persistence, double start,
):
    """Z(t) = a Z(t - 1) + sqrt(1 - a^2) noise, run both ways from Z(0), as (paths, periods).

    `warm_up` is even and positive. A `start` of NaN draws Z(0).
    """
    cdef Py_ssize_t first, lane, row, count, now = warm_up - 1, rows = warm_up + horizon
    result = np.empty((paths, rows))
    cdef double[:, ::1] z = result
    cdef Scratch normals = tile_of_normals(rows)
    cdef float *noise = <float *>normals.data
    cdef double fresh = sqrt((1 - persistence) * (1 + persistence))
    with nogil:
        for first from 0 <= first < paths by TILE:
            count = min(<Py_ssize_t>TILE, paths - first)
            simd.normals(key, ECONOMY, first_path + first, warm_up, horizon, noise)
            for lane in range(count):
                z[first + lane, now] = noise[now * TILE + lane] if isnan(start) else start
            for row in range(now + 1, rows):
                for lane in range(count):
                    z[first + lane, row] = (
                        persistence * z[first + lane, row - 1] + fresh * noise[row * TILE + lane]
                    )
            for row in range(now - 1, -1, -1):
                for lane in range(count):
                    z[first + lane, row] = (
                        persistence * z[first + lane, row + 1] + fresh * noise[row * TILE + lane]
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
    cdef Py_ssize_t i
    with nogil:
        for i from 0 <= i < limits.shape[0] by TILE:
            if Limit is float:
                simd.count_normal(key, first_trial + i, chunk, draws, &limits[i], &counts[i])
            else:
                simd.count_uniform(key, first_trial + i, chunk, draws, &limits[i], &counts[i])
    return result
