import functools

import pytest

from moodesign.authoring import Weather
from moodesign.problems.cooling import problem
from moodesign.problems.cooling.case import CoolingCase
from moodesign.problems.cooling.model import summarise
from moodesign.problems.weather_bins import example_weather


@pytest.fixture(scope="session")
def greensboro():
    return Weather.read(example_weather())


@pytest.fixture(scope="session")
def granada(reference_data):
    return Weather.read(reference_data / "weather" / "ESP_Granada.084190_SWEC.epw.gz")


@pytest.fixture(scope="session")
def plant(greensboro):
    """From a case, a function that rates designs hour by hour or on bins. It has the site as an attribute."""

    def prepare(**case):
        checked = CoolingCase(**{"weather": greensboro} | case)
        assert not list(checked.faults())
        adapted = problem.adapt(problem.replace(case=checked))
        site = adapted.prepare(adapted).plant

        def rate(system, hourly=False, **sizes):
            design = {variable.name: variable.default for variable in adapted.design} | sizes
            return summarise(
                site, site.hourly if hourly else site.bins_for(system), design | {"system": system}
            )

        rate.site, rate.hourly = site, functools.partial(rate, hourly=True)
        return rate

    return prepare
