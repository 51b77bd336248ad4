/* Monte Carlo for mixed binomial counts, indicator by indicator. Each lane is a trial, and each
 * call makes one chunk of `draws` indicators for a tile of trials. */

/* How many uniform 32-bit draws fall below each trial's limit. */
static void count_uniform(uint64_t key, uint64_t first_trial, uint32_t chunk, int32_t draws,
                          const uint32_t *limits, int32_t *counts)
{
    for (int lane = 0; lane < TILE; lane += TILE_GROUP * LANES) {
        Stream streams[GROUP];
        vu limit[GROUP], below[GROUP] = {0};
        EACH(g, TILE_GROUP) {
            streams[g] = open_across_paths(key, INDICATORS, first_trial + lane + g * LANES, chunk);
            /* The draws are read as signed, which shifts their range down by 2^31. */
            limit[g] = load_u(limits + lane + g * LANES) - 0x80000000u;
        }
        for (int32_t i = 0; i < draws; i++)
            EACH(g, TILE_GROUP) below[g] -= greater(limit[g], next_bits(streams + g));
        EACH(g, TILE_GROUP) store_u(counts + lane + g * LANES, below[g]);
    }
}

/* How many standard normals fall below each trial's limit. */
static void count_normal(uint64_t key, uint64_t first_trial, uint32_t chunk, int32_t draws,
                         const float *limits, int32_t *counts)
{
    for (int lane = 0; lane < TILE; lane += TILE_GROUP * LANES) {
        Standard s;
        vu below[GROUP] = {0};
        open_standard(&s, key, INDICATORS, first_trial + lane, chunk);
        for (int32_t left = draws; left > 0; left -= BATCH) {
            int count = draw_batch(s.streams, TILE_GROUP, left, s.sd, s.draws);
            for (int i = 0; i < count; i++) EACH(g, TILE_GROUP)
                below[g] -= MASK(vu, s.draws[i][g] < load_f(limits + lane + g * LANES));
        }
        EACH(g, TILE_GROUP) store_u(counts + lane + g * LANES, below[g]);
    }
}
