import pytest
from support import hits_at

from tailcast.backtests import traffic_light


def test_zones_and_probabilities_are_basels():
    lights = [traffic_light(hits_at(250, range(count))) for count in range(4, 11)]
    assert [light.zone for light in lights] == ["green", *["yellow"] * 5, "red"]
    assert [round(100 * light.cumulative, 2) for light in lights] == [89.22, 95.88, 98.63, 99.60, 99.89, 99.97, 99.99]
    assert lights[1].pvalue == pytest.approx(1 - lights[0].cumulative)


@pytest.mark.parametrize(("level", "cumulative", "zone"), [(0.99, 0.4232, "green"), (0.995, 0.9991, "yellow")])
def test_any_length_and_level(level, cumulative, zone):
    light = traffic_light(hits_at(2869, range(27)), level)
    assert (round(light.cumulative, 4), light.zone) == (cumulative, zone)


def test_no_hit_is_green_in_a_short_sample():
    assert traffic_light([0, 0, 0]).zone == "green"
