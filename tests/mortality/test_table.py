import json
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

from fundsim import InputError
from fundsim.mortality import LifeTable

SHORT = LifeTable([60, 61, 62], [0.1, 0.2, 0.5])
US = LifeTable.builtin("us_life_1979_81_white_males")
# With these rates the age at death is uniform from 0 to 100, which gives closed forms.
DE_MOIVRE = LifeTable(range(100), 1 / (100 - np.arange(100)))


class TestSurvival:
    def test_by_hand(self):
        years = [0, 0.5, 1, 2, 2.5, 3, 1e300]
        assert_allclose(SHORT.survival(60, years), [1, 0.95, 0.9, 0.72, 0.36, 0, 0])
        assert SHORT.survival(60.5, 1) == pytest.approx(0.81 / 0.95)

    def test_broadcasts_over_fractional_ages_and_years(self):
        age, years = np.array([[0], [33.3], [99.75]]), np.array([0, 0.1, 7.9, 66.7, 150])
        expected = np.maximum(1 - years / (100 - age), 0)
        assert_allclose(DE_MOIVRE.survival(age, years), expected, atol=1e-13)

    def test_one_age_gives_a_float_and_none_gives_none(self):
        assert type(SHORT.survival(60)) is float
        assert SHORT.survival([]).shape == SHORT.annuity([], 0.03).shape == (0,)

    def test_certain_death_at_a_younger_age_does_not_matter(self):
        assert LifeTable([0, 1, 2], [1, 0.25, 1]).survival(1) == 0.75

    @pytest.mark.parametrize("age", [59.99, 63, -1, [60, 70]])
    @pytest.mark.parametrize("ask", [SHORT.survival, SHORT.life_expectancy])
    def test_age_outside_the_table(self, ask, age):
        with pytest.raises(InputError, match="age must be in the table, from 60 to below 63"):
            ask(age)

    @pytest.mark.parametrize(("years", "message"), [(-1, "years"), ([1, 2, 3], "broadcast")])
    def test_bad_years(self, years, message):
        with pytest.raises(InputError, match=message):
            SHORT.survival([60, 61], years)


class TestLifeExpectancy:
    def test_by_hand(self):
        assert_allclose(SHORT.life_expectancy([60, 61, 62], curtate=True), [1.62, 0.8, 0])
        assert_allclose(SHORT.life_expectancy([60, 61, 62]), [2.12, 1.3, 0.5])

    def test_uniform_lifetimes(self):
        age = np.array([0, 40.25, 99.5])
        assert_allclose(DE_MOIVRE.life_expectancy(age), (100 - age) / 2)

    def test_is_the_area_under_survival(self):
        area, _ = integrate.quad(lambda t: SHORT.survival(60.3, t), 0, 2.7, points=[0.7, 1.7])
        assert SHORT.life_expectancy(60.3) == pytest.approx(area)


class TestAdjust:
    def test_curve_with_a_floor(self):
        injured = US.adjust(b=0.32086, c=84, floor=0.9)
        # From the paper's Table 2.
        assert_allclose(injured.qx[[25, 45, 65, 85]], [0.0169, 0.0087, 0.0320, 0.1216], atol=5e-5)
        assert injured.qx[100] == 0.9 * US.qx[100]

    def test_rates_never_exceed_one(self):
        assert SHORT.adjust(multiple=4).qx.tolist() == [0.4, 0.8, 1]
        assert US.adjust(multiple=10).qx.max() == 1

    def test_floor_holds_up_a_multiple(self):
        assert SHORT.adjust(multiple=0.1, floor=0.5) == SHORT.adjust(multiple=0.5)

    @pytest.mark.parametrize(
        ("rate", "c", "expected"), [(0.1, 84, 1), (0, 84, 0), (0.1, 0, 0.2), (0.1, -84, 0)]
    )
    def test_age_zero_takes_the_limit(self, rate, c, expected):
        assert LifeTable([0], [rate]).adjust(b=2, c=c).qx[0] == expected

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({}, "both b and c"),
            ({"b": 1}, "both b and c"),
            ({"b": 1, "c": 1, "multiple": 2}, "multiple alone"),
            ({"b": 0, "c": 1}, "b must be"),
            ({"multiple": -1}, "multiple must be"),
            ({"multiple": 1, "floor": math.nan}, "floor must be"),
        ],
    )
    def test_bad_options(self, options, message):
        with pytest.raises(InputError, match=message):
            SHORT.adjust(**options)


class TestAsAValue:
    def test_equality_ignores_the_name(self):
        twin = LifeTable([60.0, 61.0, 62.0], (0.1, 0.2, 0.5), "twin")
        assert len({SHORT, twin}) == 1
        assert twin != LifeTable([61, 62, 63], SHORT.qx)
        assert twin != LifeTable(SHORT.ages, [0.1, 0.2, 0.6])
        assert twin != "twin"

    def test_stays_frozen_through_pickling(self):
        copy = pickle.loads(pickle.dumps(US))
        assert (copy, copy.name) == (US, US.name)
        assert not copy.qx.flags.writeable
        assert not copy.ages.flags.writeable
        with pytest.raises(AttributeError):
            copy.qx = copy.qx

    def test_leaves_the_callers_array_alone(self):
        rates = np.array([0.1, 0.2])
        table = LifeTable([5, 6], rates)
        rates[0] = 0.9
        assert table.qx[0] == 0.1

    def test_exports(self):
        assert LifeTable(**json.loads(json.dumps(US.to_dict()))) == US
        assert SHORT.to_frame().loc[61].tolist() == pytest.approx([0.2, 1.3])
        assert "nobody reaches 63" in repr(SHORT)

    @pytest.mark.parametrize("rates", [[0, 0], [0, 0.5]])
    def test_plots_zero_rates_and_odd_names(self, ax, rates):
        assert LifeTable([1, 2], rates, r"_$\x$").plot(ax) is ax
        ax.figure.draw_without_rendering()
        assert ax.lines[0].get_ydata().tolist() == rates

    @pytest.mark.parametrize(
        ("ages", "qx", "message"),
        [
            ([], [], "one or more"),
            ([60, 62], [0.1, 0.1], r"ages\[1\] must be 61"),
            ([60.5, 61.5], [0.1, 0.1], r"ages\[0\]"),
            ([201], [0.1], "at most 200"),
            ([60, 61], [0.1], "one rate for each of the 2 ages"),
            ([60, 61], [0.1, 12.5], r"qx\[1\] .* not 12.5"),
        ],
    )
    def test_bad_tables(self, ages, qx, message):
        with pytest.raises(InputError, match=message):
            LifeTable(ages, qx)

    def test_unknown_builtin(self):
        with pytest.raises(InputError, match="did you mean 'us_life_1969_71_total'"):
            LifeTable.builtin("us_life_1969_71")
