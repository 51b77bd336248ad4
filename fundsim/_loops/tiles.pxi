# Tiles: the layout (tiles, rows, TILE), in which a vector's lanes are neighbouring paths.


cdef class Scratch:
    """Uninitialised memory, aligned for the widest vector, that lives as long as this object."""

    cdef cnp.ndarray owner
    cdef void *data

    def __cinit__(self, Py_ssize_t size):
        self.owner = np.empty(size + ALIGNMENT, np.uint8)
        cdef char *start = <char *>cnp.PyArray_DATA(self.owner)
        self.data = start + (ALIGNMENT - <uintptr_t>start % ALIGNMENT) % ALIGNMENT


cdef inline Scratch tile_of_doubles(Py_ssize_t rows):
    return Scratch(rows * TILE * sizeof(double))


cdef inline Scratch tile_of_floats(Py_ssize_t rows):
    return Scratch(rows * TILE * sizeof(float))


cdef inline Py_ssize_t tiles_for(Py_ssize_t paths) noexcept nogil:
    return (paths + TILE - 1) // TILE


cdef void *address(array, kind) except? NULL:
    """The data of a C array of the given type, which the caller keeps alive; NULL for None."""
    if array is None:
        return NULL
    if not (cnp.PyArray_Check(array) and cnp.PyArray_ISCARRAY_RO(array) and array.dtype == kind):
        raise TypeError(f"the kernel needs an aligned, contiguous array of {np.dtype(kind)}")
    return cnp.PyArray_DATA(array)


cdef inline const double *tile_of(const double[:, :, ::1] tiles, Py_ssize_t tile) noexcept nogil:
    if tiles is None:
        return NULL
    return &tiles[tile, 0, 0]


cdef inline void load_tile(
    const double[:, ::1] rows, Py_ssize_t first, double *tile
) noexcept nogil:
    """Turn TILE rows, from `first` on, into columns. The last row stands in for missing ones."""
    cdef Py_ssize_t lane, t, row
    for lane in range(TILE):
        row = min(first + lane, rows.shape[0] - 1)
        for t in range(rows.shape[1]):
            tile[t * TILE + lane] = rows[row, t]


def tiled(rows):
    """From (paths, periods) to tiles. Rows that fill whole tiles are overwritten, to save time."""
    cdef const double[:, ::1] source = rows
    cdef Py_ssize_t tile, periods = source.shape[1], count = tiles_for(source.shape[0])
    shape = count, periods, TILE
    result = np.empty(shape) if source.shape[0] % TILE else rows.reshape(shape)
    cdef double[:, :, ::1] tiles = result
    cdef Scratch turned = tile_of_doubles(periods)
    with nogil:
        for tile in range(count):
            load_tile(source, tile * TILE, <double *>turned.data)
            memcpy(&tiles[tile, 0, 0], turned.data, periods * TILE * sizeof(double))
    return result


def untiled(const double[:, :, ::1] tiles, Py_ssize_t paths):
    """From tiles to (paths, periods)."""
    result = np.empty((paths, tiles.shape[1]))
    cdef double[:, ::1] rows = result
    cdef Py_ssize_t path, t
    with nogil:
        for path in range(paths):
            for t in range(rows.shape[1]):
                rows[path, t] = tiles[path // TILE, t, path % TILE]
    return result
