"""The streams are the published generators, the same on every CPU, and pinned."""

import hashlib

import numpy as np
import pytest
from funds import made_up_history, seasonal
from oracles import randomness, streams

import fundsim as fs
from fundsim import _kernels
from fundsim._base.indicators import count_normal, count_uniform


@pytest.mark.parametrize(
    ("key", "counter", "answer"),
    [  # the known answers published with Random123
        (0, [0] * 4, [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
        (2**64 - 1, [2**32 - 1] * 4, [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
        (
            0x299F31D0A4093822,
            [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
        ),
    ],
)
def test_the_twin_is_philox(key, counter, answer):
    assert np.ravel(streams.philox(key, counter)).tolist() == answer


def test_the_twin_is_xoshiro128_plus_both_ways():
    state = [np.array([word], np.uint32) for word in (1, 2, 3, 4)]
    assert streams.bits(state, 0, 5).ravel().tolist() == [5, 12295, 25178119, 27286542, 39879690]
    assert streams.bits(state, 9, 2).ravel().tolist()[9:] == [5, 12295]


@pytest.mark.parametrize("first_path", [0, 2**31 - 5, 2**32 - 5, 10**10])
def test_normals_are_box_muller_of_the_twin(isa, first_path):
    drawn = np.hstack(list(_kernels.normal_tiles(77, streams.ECONOMY, first_path, 501, 6, 37))).T[
        :501
    ]
    state = streams.opened(77, streams.ECONOMY, first_path + np.arange(501), 0)
    # The sine's polynomial is off by up to 6e-7, at a radius of up to about 5.
    np.testing.assert_allclose(drawn, streams.normals(state, 6, 37), rtol=0, atol=4e-6)


def test_indicators_are_those_of_the_twin(isa):
    chances = np.linspace(0, 0.5, 37)
    state = streams.opened(streams.key_of(3), streams.INDICATORS, np.arange(37), 0)
    uniforms = (streams.bits(state, 0, 101).view(np.int32) + 2.0**31) / 2**32
    assert np.array_equal(count_uniform(101, chances, 3), (uniforms < chances[:, None]).sum(1))
    normals = streams.normals(state, 0, 101)
    assert np.array_equal(count_normal(101, chances, 3), (normals < chances[:, None]).sum(1))


def test_indicators_go_on_past_one_stream():
    m = 3 * 2**20 + 5
    assert count_normal(m, np.array([np.inf, -np.inf]), 1).tolist() == [m, 0]


def test_the_generator_is_normal_and_independent():
    scores = randomness.scores(10**7, seed=1) | randomness.worker_scores(2000, seed=1)
    assert len(scores) > 30
    assert {name: score for name, score in scores.items() if not abs(score) < 4} == {}


def test_the_checks_notice_a_flawed_generator(monkeypatch):
    sound = randomness.normals
    monkeypatch.setattr(randomness, "normals", lambda *where: sound(*where).clip(-3.4, 3.4))
    assert randomness.scores(10**6, seed=1)["count above 3.5"] < -4


PINNED = {
    "normal": ({}, "bde4c980a13edcd3"),
    "economy": ({"economy": fs.Economy(0.125, 0.988)}, "90d7b948ab26fb2c"),
    "bank": ({"rule": fs.HourBank(130, 400, 200, lag=1, forfeit_after=3)}, "44be677358ceb71b"),
    "resampled": (
        {"hours": fs.ResampledHours(fs.History(hours=np.arange(240.0).reshape(5, 48)))},
        "52de8fe1673619c9",
    ),
}


@pytest.mark.parametrize("model", PINNED)
def test_seeded_draws_are_pinned(isa, model):
    """A change here changes users' seeded results: see docs/reproducibility.md."""
    changes, digest = PINNED[model]
    run = fs.simulate(seasonal(**changes), 25, paths=40, rng=2026, keep_paths=True)
    drawn = run.hours.astype("<f8").tobytes() + run.covered.astype("<i8").tobytes()
    assert hashlib.sha256(drawn).hexdigest()[:16] == digest


@pytest.mark.parametrize(
    "changes",
    [
        {"workers": 4133, "interest": 0.04},
        {"hours": fs.ResampledHours(made_up_history()), "economy": fs.Economy(0.1, 0.9)},
        {"rule": fs.AnyOf(fs.HourBank(400, 700, every=3), fs.Lookback(450, 3, lag=2))},
    ],
)
def test_exact_results_are_identical_on_every_instruction_set(isa, changes):
    def result():
        return fs.simulate(seasonal(**changes), 31, paths=150, rng=5).to_dict()

    here = result()
    _kernels.use_instruction_set("portable")
    assert here == result()


@pytest.mark.parametrize("economy", [None, fs.Economy(0.1, 0.9)])
def test_asymptotic_results_differ_only_by_rounding(isa, economy):
    def reserves():
        options = {"paths": 99, "rng": 5, "method": "asymptotic", "keep_paths": True}
        return fs.simulate(seasonal(economy=economy), 31, **options).reserves

    here = reserves()
    _kernels.use_instruction_set("portable")
    np.testing.assert_allclose(here, reserves(), rtol=0, atol=1e-6)
