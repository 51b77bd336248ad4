"""The random streams in plain NumPy, from the published algorithms."""

import numpy as np

HOURS, MEMBER, CHANGES, ECONOMY, DEATHS, INDICATORS = range(6)
CAREERS, HIRES, RANKS, TREND, RETURNS, LEVEL, CLAIMS = range(6, 13)
LOW = np.uint64(0xFFFFFFFF)


def key_of(seed):
    return int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])


def philox(key, counter):
    a, b, c, d = np.broadcast_arrays(*(np.atleast_1d(word).astype(np.uint64) for word in counter))
    key_low, key_high = key % 2**32, key >> 32
    for _ in range(10):
        first, second = a * np.uint64(0xD2511F53), c * np.uint64(0xCD9E8D57)
        a, b, c, d = (
            second >> 32 ^ b ^ key_low,
            second & LOW,
            first >> 32 ^ d ^ key_high,
            first & LOW,
        )
        key_low, key_high = (key_low + 0x9E3779B9) % 2**32, (key_high + 0xBB67AE85) % 2**32
    return [word.astype(np.uint32) for word in (a, b, c, d)]


def opened(key, purpose, path, index):
    path = np.asarray(path, np.uint64)
    return philox(key, (index, path & LOW, path >> 32, purpose))


def forward(a, b, c, d):
    c, d = c ^ a, d ^ b
    return a ^ d, b ^ c, c ^ b << 9, d << 11 | d >> 21


def backward(a, b, c, d):
    d = d >> 11 | d << 21
    mixed = b ^ c
    earlier_b = mixed ^ mixed << 9 ^ mixed << 18 ^ mixed << 27
    return a ^ d, earlier_b, b ^ earlier_b ^ a ^ d, d ^ earlier_b


def bits(state, before, after):
    """The outputs of xoshiro128+ at positions -before to after - 1, along a last axis."""
    for _ in range(before):
        state = backward(*state)
    words = []
    for _ in range(before + after):
        words.append(state[0] + state[3])
        state = forward(*state)
    return np.stack(words, axis=-1)


def normals(state, before, after):
    """Box and Muller's transform of the same bits, in double precision with NumPy's functions."""
    spare = before % 2
    words = bits(state, before + spare, after + after % 2)
    length, angle = words[..., 0::2], words[..., 1::2]
    radius = np.sqrt(
        -2 * np.log(np.abs((length | 1).view(np.int32).astype(np.float32)).astype(float) / 2**31)
    )
    theta = (angle << 1).view(np.int32) / 2**31 * np.pi / 2
    pairs = np.stack([np.where(angle >> 31, -1, 1) * np.cos(theta), np.sin(theta)], axis=-1)
    draws = (radius[..., None] * pairs).reshape(*words.shape)
    return draws[..., spare : spare + before + after]


def below(words, count):
    return (words.astype(np.uint64) * np.asarray(count, np.uint64) >> 32).astype(int)


def uniforms(key, purpose, path, count):
    high, low, _, _ = opened(key, purpose, path, np.arange(count))
    return (high * 2.0**20 + (low >> 12) + 0.5) / 2**52


def swings(key, economy, path, before, horizon):
    """The economy's Z for `before` periods up to 0, and then the horizon; and Z(0)."""
    noise = normals(opened(key, ECONOMY, path, 0), before + 1, horizon)[0]
    a, z = economy.persistence, noise.copy()
    z[before] = noise[before] if economy.start is None else economy.start
    for row in range(before + 1, len(z)):
        z[row] = a * z[row - 1] + np.sqrt(1 - a * a) * noise[row]
    for row in reversed(range(before)):
        z[row] = a * z[row + 1] + np.sqrt(1 - a * a) * noise[row]
    return z[1:], z[before]
