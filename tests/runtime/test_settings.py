import math

import pytest

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime.limits import check, limit
from parasitoid_lab.runtime.settings import DEFAULT_LIMITS, settings


def test_by_default_only_this_machine_is_served(configure):
    configure(host="", prefix="")
    assert (settings().host, settings().prefix, settings().proxies) == ("127.0.0.1", "/", 0)


@pytest.mark.parametrize("written", ["bio/lab", "/bio/lab", "/bio/lab/"])
def test_settings_are_read_as_people_write_them(configure, written):
    configure(prefix=written, cache_bytes="2 gb", max_cells="40_000")
    assert settings().prefix == "/bio/lab/"
    assert (settings().cache_bytes, limit("cells")) == (2 * 10**9, 40_000)


@pytest.mark.parametrize(
    ("name", "value"),
    [("prefix", "/a/../b"), ("prefix", "http://x/"), ("workers", 0), ("max_cells", "2MB")],
)
def test_a_bad_setting_is_refused_by_name(configure, name, value):
    configure(**{name: value})
    with pytest.raises(InputError, match=f"PARASITOID_LAB_{name.upper()} must be"):
        settings()


@pytest.mark.parametrize("name", DEFAULT_LIMITS)
def test_each_limit_admits_its_value_and_refuses_more_with_the_command(name):
    check(name, limit(name))
    for value in (limit(name) + 1, 10**400, math.inf, math.nan):
        with pytest.raises(InputError, match=r"run: parasitoid-lab run x\.json$"):
            check(name, value, command="parasitoid-lab run x.json")
