import os

import matplotlib
import pytest
import scipy.linalg  # noqa: F401  (loads the libraries whose threads are limited)
from hypothesis import settings
from threadpoolctl import threadpool_limits

matplotlib.use("agg")
if "PYTEST_XDIST_WORKER" in os.environ:  # the workers take up all cores already
    threadpool_limits(1)
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("NX_CONTENTMAP_EXAMPLES", "40")),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
