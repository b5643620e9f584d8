import random

import pytest

from families import grocery
from running_server import ROOT, Server
from shelflist.client import Client
from shelflist.files import read_problem
from shelflist.model import Problem


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def client(server):
    with Client(server.address) as connected:
        yield connected


@pytest.fixture(scope="session")
def drinks():
    return read_problem(ROOT / "examples/drinks.json")


@pytest.fixture(scope="session")
def hard():
    """A problem file's content that no method proves within minutes."""
    return grocery(random.Random(0), 120, 1200)


@pytest.fixture(scope="session")
def hard_problem(hard):
    return Problem.from_dict(hard)
