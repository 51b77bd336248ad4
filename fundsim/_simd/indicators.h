/* Monte Carlo for mixed binomial counts, indicator by indicator. Each lane is a trial, and each
 * call makes one chunk of `draws` indicators for a tile of trials. */

/* How many uniform 32-bit draws fall below each trial's limit. */
static void count_uniform(uint64_t key, uint64_t first_trial, uint32_t chunk, int32_t draws,
                          const uint32_t *limits, int32_t *counts)
{
    for (int lane = 0; lane < TILE; lane += LANES) {
        Stream stream = open_across_paths(key, INDICATORS, first_trial + lane, chunk);
        /* The draws are read as signed, which shifts their range down by 2^31. */
        vu limit = load_u(limits + lane) - 0x80000000u, count = splat_u(0);
        for (int32_t i = 0; i < draws; i++) count -= greater(limit, next_bits(&stream));
        store_u(counts + lane, count);
    }
}

/* How many standard normals fall below each trial's limit. */
static void count_normal(uint64_t key, uint64_t first_trial, uint32_t chunk, int32_t draws,
                         const float *limits, int32_t *counts)
{
    for (int lane = 0; lane < TILE; lane += LANES) {
        Stream stream = open_across_paths(key, INDICATORS, first_trial + lane, chunk);
        vf limit = load_f(limits + lane);
        vu count = splat_u(0), last = count;
        for (int32_t left = draws; left > 0; left -= 2 * BATCH) {
            Polar polar;
            int pairs = batch_size(left);
            draw_polar(&stream, pairs, splat_f(1), &polar);
            for (int i = 0; i < pairs; i++) {
                Pair pair = turn(polar.radius[i], polar.angle[i]);
                last = MASK(vu, pair.second < limit);
                count -= MASK(vu, pair.first < limit) + last;
            }
        }
        store_u(counts + lane, draws % 2 ? count + last : count);
    }
}
