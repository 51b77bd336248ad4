import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from hypothesis.strategies import integers

import fundsim as fs
from fundsim import _kernels


def twin(changes, reserve):
    ruined = np.reshape(reserve, (-1, 1)) + np.cumsum(changes, axis=1, dtype=float) <= 0
    return np.where(ruined.any(axis=1), ruined.argmax(axis=1) + 1, 0)


def test_zero_is_ruin_and_recovery_does_not_undo_it():
    changes = [[-5, -5, 100], [-5, -4.9, 0], [-10, 0, 0], [1, 1, -13]]
    assert fs.ruin_times(changes, 10).tolist() == [2, 0, 1, 3]
    assert fs.ruin_times([1, -1], 0) == 2


@pytest.mark.parametrize("shape", [(1, 1), (17, 128), (33, 129), (40_000, 60), (3, 300_000)])
def test_against_numpy(isa, shape):
    rng = np.random.default_rng(0)
    changes, reserves = rng.normal(size=shape), rng.uniform(0, 1, shape[0]) * shape[1] ** 0.5
    assert np.array_equal(fs.ruin_times(changes, reserves), twin(changes, reserves))


@given(arrays(np.int8, array_shapes(min_dims=2, max_dims=2, max_side=40)), integers(-5, 200))
def test_whole_numbers_with_ties(changes, reserve):
    assert np.array_equal(fs.ruin_times(changes, reserve), twin(changes, reserve))


def test_any_layout_of_array():
    changes = np.random.default_rng(0).normal(size=(50, 40))
    unaligned = np.frombuffer(b"\0" + changes.tobytes(), offset=1).reshape(50, 40)
    changes.flags.writeable = False
    for view in (
        changes,
        changes[::-2, ::3],
        changes.T,
        changes.astype("f4"),
        changes.astype(">f8"),
        unaligned,
    ):
        assert np.array_equal(fs.ruin_times(view, 2), twin(view, 2))


def test_empty_arrays():
    assert fs.ruin_times(np.empty((0, 5)), 1).shape == (0,)
    assert fs.ruin_times(np.empty((2, 0)), 1).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("changes", "reserve", "message"),
    [
        ([[-9, np.nan]], 1, r"changes\[0, 1\]"),
        ([[np.inf, -np.inf]], 1, r"changes\[0, 0\]"),
        ([[1e308, 1e308]], 1, "overflows"),
        ([[1]], np.nan, "reserve"),
        ([[1]], [1, 2], "reserve"),
        ([["1"]], 1, "changes"),
        ([[1], [1, 2]], 1, "changes"),
        (3, 1, "shaped"),
    ],
)
def test_bad_input(changes, reserve, message):
    with pytest.raises(fs.InputError, match=message):
        fs.ruin_times(changes, reserve)


def test_a_time_beyond_32_bits():
    times, elapsed = np.zeros(1, np.int64), 2**32
    _kernels.first_ruins(np.array([[1.0, -3.0]]), np.ones(1), np.zeros(1), times, elapsed)
    assert times.tolist() == [2**32 + 2]
