/* A gang: the few vectors of workers whom the exact engine takes through the horizon together.
 *
 * A vector is usually LANES workers on one path. A small fund would leave lanes empty, and spend
 * much of its time adding across them, so it goes abreast: a vector is one worker on LANES paths.
 * Streams are named by worker and path, so the draws are the same either way. */

typedef vu Row[GROUP];

/* `width` and `abreast` are always constants, so loops over one unroll and tests of the other go. */
typedef struct {
    uint64_t path;  /* of lane 0 */
    uint32_t first; /* the worker in lane 0 of vector 0 */
    int width;
    vu live;     /* the lanes that hold a worker: all, unless the width is 1 */
    int abreast;
    int column;  /* when abreast, where `path` lies in its tile */
} Gang;

INLINE uint32_t worker_at(Gang gang, int g)
{
    return gang.first + (uint32_t)g * (gang.abreast ? 1 : LANES);
}

INLINE Stream open_streams(const Workforce *w, Purpose purpose, Gang gang, int g)
{
    return gang.abreast ? open_across_paths(w->key, purpose, gang.path, worker_at(gang, g))
                        : open_within_path(w->key, purpose, gang.path, worker_at(gang, g));
}

/* Each lane's value from an array by worker. */
INLINE vu by_worker(Gang gang, int g, const int32_t *values)
{
    values += worker_at(gang, g);
    return gang.abreast ? splat_u(*values) : load_u(values);
}

/* Each lane's value in a row of 32-bit figures that the economy moves. */
INLINE vu by_path(Gang gang, const void *values, ptrdiff_t row)
{
    uint32_t one;
    if (gang.abreast) return load_u((const uint32_t *)values + row * TILE + gang.column);
    memcpy(&one, (const uint32_t *)values + row, sizeof one);
    return splat_u(one);
}
