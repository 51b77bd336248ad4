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
INLINE void find_first_rows(const Roster *r, Squad squad, uint32_t *rows)
{
    if (!squad.hired) memcpy(rows, r->first_row + squad.first, squad.count * sizeof *rows);
    else for (uint32_t i = 0; i < squad.count; i++) {
        const uint32_t spot = (squad.first + i + 1) * GOLDEN + squad.turn * 65599u;
        rows[i] = r->first_row[(uint64_t)spot * r->places >> 32];
    }
    for (uint32_t i = squad.count; i < SQUAD; i++) rows[i] = r->vacant;
}

/* Fills rows[year][SQUAD]. Places past the squad's count stay vacant. Reading the Donors at a
 * row's end also brings its hours to the cache. */
static void draw_careers(const Roster *r, size_t row_bytes, uint64_t path, Squad squad, uint32_t *rows)
{
    const char *const ends = (const char *)r->table + row_bytes - 16;
    const uint32_t vacant = r->vacant, name = squad.first / SQUAD * SQUAD_STREAMS;
    uint32_t first_rows[SQUAD];
    Stream streams[SQUAD_VECTORS];
    EACH(v, SQUAD_VECTORS)
        streams[v] = open_within_path(r->key, squad.hired ? HIRES : CAREERS, path, name + v * LANES);
    find_first_rows(r, squad, first_rows);
    for (ptrdiff_t year = 0; year < r->years; year++, rows += SQUAD) {
        const uint32_t *const before = year ? rows - SQUAD : first_rows;
        const Donors open = r->open[year];
        for (int group = 0; group < SQUAD; group += SQUAD_STREAMS) EACH(v, SQUAD_VECTORS) {
            const int i = group + v * LANES;
            vu last[4];
            turn_wide(ends, row_bytes, before + i, last);
            const vu is_open = equal(last[3], splat_u(0));
            const vu start = last[2] | (is_open & open.start), size = last[3] | (is_open & open.size);
            const vu row = start + (next_below(streams + v, size) >> SIZE_BITS);
            store_u(rows + i, least(row, splat_u(vacant)));
        }
        for (size_t i = squad.count; i < SQUAD; i++) rows[i] = vacant;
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
