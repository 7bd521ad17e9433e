import pytest

from .benchmarks import papers
from .helpers import ignore_warnings, needs_data

pytestmark = ignore_warnings


@pytest.mark.parametrize(
    ("gap", "noise", "content_weight", "expected"),
    [
        (0.1, 0.05, 0, 0),
        (0.1, 0.05, 1, 0.72),
        (0.1, 0.25, 1, 0.21),
        (0.32, 0.25, 0, 1),
        (0.32, 0.25, 1, 0.71),
    ],
)
def test_two_blocks(gap, noise, content_weight, expected):
    found = papers.two_blocks(gap, noise, content_weight, draws=10)
    assert found == pytest.approx(expected, abs=0.05)


@needs_data
def test_lawyers_friendship_and_gender():
    assert papers.lawyers("Friend", "Gender", 0.7) == {"1": 2, "2": 2, "12": 2}
    assert "12" not in papers.lawyers("Friend", "Gender", 1.25)


@needs_data
def test_lawyers_advice_and_status():
    assert papers.lawyers("Advice", "Status", 0) == {"12": 1}
    found = papers.lawyers("Advice", "Status", 1)
    assert (found["1"], found["12"]) == (1, 0)


def test_flow_makes_modules_and_sinks_do_not():
    squares = [set(range(first, first + 4)) for first in range(0, 16, 4)]
    assert papers.flow_or_sinks(flowing=True) == squares
    assert len(papers.flow_or_sinks(flowing=False)) == 1
