import pytest

from tests.support.welds import unit_joint


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def joint(in_empty_folder):
    return unit_joint()
