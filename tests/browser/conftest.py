import pytest

from tests.browser import driver
from tests.support import example_file, unavailable


@pytest.fixture(scope="session")
def browser():
    if not driver.chromium_path():
        unavailable("Chromium is not on the PATH: install it, or set CRD_CHROMIUM")
    with driver.chromium(driver.SHORT_VISITS) as started:
        yield started


@pytest.fixture(scope="session")
def with_data():
    example_file("food_sharing")
    with driver.server() as (address, _):
        yield address


@pytest.fixture(scope="session")
def without_data():
    with driver.server_without_data() as (address, _):
        yield address


@pytest.fixture
def visit(browser):
    """Opens new browsers. In the end, none may have asked another host or hit a script error."""
    visitors = []

    def start(address, path="", **choices):
        visitors.append(driver.Visitor(browser, address, **choices))
        return visitors[-1].open(path)

    yield start
    for visitor in visitors:
        visitor.context.close()
    assert [problem for each in visitors for problem in (*each.foreign, *each.errors)] == []
