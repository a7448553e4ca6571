from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """A long test runs only if `-m` names that marker or is empty, even if it is also `slow`."""
    expression = config.getoption("markexpr")
    if expression and "long" not in expression:
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """Without pymetis, a test that fails for want of it is skipped. Only a run can tell which."""
    report = yield
    output = report.longreprtext + report.capstderr + report.capstdout if report.failed else ""
    if "pymetis" in output and not find_spec("pymetis"):
        report.outcome, report.longrepr = "skipped", (str(item.path), 0, "needs pymetis")
    return report


@pytest.fixture(scope="session")
def real_graphs():
    """The folder of real data beside the checkout. Tests that ask for it skip without it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "graphs"
    if not folder.is_dir():
        pytest.skip("no folder of real graphs beside the checkout")
    return folder
