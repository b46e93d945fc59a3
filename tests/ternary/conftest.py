from pathlib import Path

import pytest

import gibbsmap


@pytest.fixture(scope="session")
def case():
    """A reference system, by name."""
    return lambda name: gibbsmap.load(Path(__file__).parents[1] / "ternary-cases" / f"{name}.toml")
