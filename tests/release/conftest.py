import zipfile
from pathlib import Path

import pytest


@pytest.fixture
def stored(tmp_path):
    """A fresh copy of what a user of release c5b0029 kept: inputs, and a folder for each study with its results."""
    with zipfile.ZipFile(Path(__file__).parent / "c5b0029" / "stored.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path
