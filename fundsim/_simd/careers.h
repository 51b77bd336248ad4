/* Projected members: which real year each place takes, year after year.
 *
 * Places go a squad at a time. A squad has a few streams, which it reads a year at a time, so a
 * longer horizon extends a path. */

enum { SQUAD_STREAMS = 16, SQUAD_VECTORS = SQUAD_STREAMS / LANES };

typedef struct {
    uint32_t first, count; /* of the places, or of the hires */
    int hired;
    uint32_t turn;
} Squad;

/* A hire has no record, but works like the holder of a place chosen at random. */
INLINE uint8_t first_class(const Roster *r, Squad squad, uint32_t i)
{
    const uint32_t place = squad.first + i, spot = (place + 1) * GOLDEN + squad.turn * 65599u;
    return r->first_class[squad.hired ? (uint32_t)((uint64_t)spot * r->places >> 32) : place];
}

/* Fills rows[year][SQUAD]. Places past the squad's count stay vacant. */
static void draw_careers(const Roster *r, uint64_t path, Squad squad, uint32_t *rows)
{
    const uint8_t *const next_class = r->next_class;
    const uint32_t vacant = r->vacant, name = squad.first / SQUAD * SQUAD_STREAMS;
    const uint32_t count = (squad.count + SQUAD_STREAMS - 1) / SQUAD_STREAMS * SQUAD_STREAMS;
    uint32_t start[SQUAD], size[SQUAD];
    Stream streams[SQUAD_VECTORS];
    EACH(v, SQUAD_VECTORS)
        streams[v] = open_within_path(r->key, squad.hired ? HIRES : CAREERS, path, name + v * LANES);
    for (ptrdiff_t year = 0; year < r->years; year++, rows += SQUAD) {
        const Donors *const donors = r->donors + year * r->classes;
        if (year) for (size_t group = 0; group < count; group += 8) EACH(i, 8) {
            const Donors pool = donors[next_class[(rows - SQUAD)[group + i]]];
            start[group + i] = pool.start, size[group + i] = pool.size;
        }
        else for (uint32_t i = 0; i < squad.count; i++) {
            const Donors pool = donors[first_class(r, squad, i)];
            start[i] = pool.start, size[i] = pool.size;
        }
        for (size_t i = squad.count; i < SQUAD; i++) start[i] = vacant, size[i] = 0;
        for (int group = 0; group < SQUAD; group += SQUAD_STREAMS) EACH(v, SQUAD_VECTORS) {
            const int i = group + v * LANES;
            const vu row = load_u(start + i) + (next_below(streams + v, load_u(size + i)) >> SIZE_BITS);
            store_u(rows + i, least(row, splat_u(vacant)));
        }
    }
}

/* Under a rule with a long memory, a leaver may still be covered when the place is filled again.
 * A place's holders are then taken in turns, so that no two close together share an account. */
static void keep_generation(const Roster *r, int generation, const uint32_t *rows, uint32_t *kept)
{
    int32_t holder[SQUAD] = {0};
    for (ptrdiff_t year = 0; year < r->years; year++, rows += SQUAD, kept += SQUAD)
        for (int i = 0; i < SQUAD; i++) {
            holder[i] += rows[i] >= r->first_joiner && rows[i] < r->vacant;
            holder[i] *= holder[i] < r->generations;
            kept[i] = holder[i] == generation ? rows[i] : r->vacant;
        }
}
