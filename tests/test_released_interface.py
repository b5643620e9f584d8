"""A program written against a release keeps working. `make lint` holds the .proto to the same promise."""

from dataclasses import fields
from pathlib import Path

import pytest

from interface import broken, facts
from shelflist.solver.search.tuning import Tuning

RELEASED = set((Path(__file__).parent / "released/interface.txt").read_text("utf-8").splitlines())


def test_every_released_name_argument_option_and_result_field_is_still_there():
    assert broken(RELEASED, set(facts())) == []


def test_the_tuning_that_a_session_takes_keeps_its_released_fields():
    released = (Path(__file__).parent / "released/tuning.txt").read_text("utf-8").split()
    assert set(released) - {field.name for field in fields(Tuning)} == set()


@pytest.mark.parametrize(
    ("removed", "added", "breaks"),
    [
        ({"solver.solve takes options at position 1"}, {"solver.solve takes options at position 2"}, True),
        (set(), {"solver.solve requires licence"}, True),
        (set(), {"solver.polish", "solver.polish requires shelf", "solver.solve takes effort"}, False),
        ({"shelflist export requires --format"}, set(), False),
    ],
)
def test_only_additions_and_lesser_demands_are_allowed(removed, added, breaks):
    assert removed <= RELEASED
    assert bool(broken(RELEASED, RELEASED - removed | added)) == breaks
