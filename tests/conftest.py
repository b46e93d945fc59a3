import os
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def measured():
    """The folder of other people's measurements, which is not part of the repository."""
    folder = os.environ.get("GIBBSMAP_MEASURED")
    if not folder:
        pytest.skip("set GIBBSMAP_MEASURED to the folder of measured data")
    return Path(folder)


@pytest.fixture
def command(capsys):
    """Run the command in this process: (exit status, standard output, standard error)."""
    from gibbsmap.cli import main

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        printed = capsys.readouterr()
        return stop.value.code or 0, printed.out, printed.err

    return run
