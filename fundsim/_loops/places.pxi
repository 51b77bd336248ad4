# The simulation of projected members.


def add_places(
    roster,
    climate,
    const int64_t[::1] chosen,
    uint64_t key,
    uint64_t first_path,
    uint32_t first_place,
    uint32_t stop_place,
    bint hired,
    double[:, ::1] hours,
    double[:, ::1] covered,
):
    """Add a range of places' quanta of hours and coverage to the `chosen` rows of two (paths,
    horizon) arrays. `roster` is a `Roster`, and `climate` a `Climate`."""
    cdef Rules rules = Rules(roster.rules)
    cdef Climates climates = Climates(climate, hired, False)
    cdef const int32_t[::1] short_of = roster.short_of
    kind = roster.table.dtype
    cdef Roster r = Roster(
        key=key,
        horizon=hours.shape[1],
        periods_per_year=roster.periods_per_year,
        years=len(roster.open),
        generations=roster.generations,
        corrections=roster.corrections,
        places=len(roster.first_row),
        first_joiner=roster.first_joiner,
        vacant=roster.vacant,
        table=address(roster.table, kind),
        first_row=<uint32_t *>address(roster.first_row, np.uint32),
        open=<Donors *>address(roster.open, np.uint32),
        window_count=rules.window_count,
        bank_count=rules.bank_count,
        reach=len(roster.recent),
        earned_periods=len(roster.earned),
        windows=rules.windows,
        banks=rules.banks,
        stride=roster.earned.shape[1],
        recent=address(roster.recent, kind),
        accounts=address(roster.accounts, kind),
        earned=address(roster.earned, kind),
    )
    cdef Py_ssize_t i, path, periods = <Py_ssize_t>r.years * r.periods_per_year
    for i in range(r.window_count):
        rules.windows[i].short_of = &short_of[i]
    cdef Projection *project = simd.project_narrow if kind == np.int16 else simd.project_wide
    cdef Scratch scratch = Scratch(
        (9 * periods + 2 * (r.years + r.reach + 1)) * ALIGNMENT + 8 * r.years * SQUAD
    )
    cdef Climate own
    with nogil:
        for i in range(chosen.shape[0]):
            path = chosen[i]
            own = climates.of(path)
            project(
                &r, first_path + path, &own, first_place, climates.stop(path, stop_place), hired,
                &hours[path, 0], &covered[path, 0], scratch.data,
            )
