import io
import json
import shutil
from dataclasses import dataclass

import pytest

import graphdb
from graphdb.cli.main import main
from graphdb.graphs.geng import find_geng


@pytest.fixture(scope="session")
def geng():
    found = find_geng()
    assert found, "the tests need geng; scripts/test installs it"
    return found


@pytest.fixture(scope="session")
def order7(tmp_path_factory):
    """The default build. Do not change it."""
    path = tmp_path_factory.mktemp("order7") / "graphs.sqlite"
    graphdb.build(path)
    return path


@pytest.fixture(scope="session")
def order8(tmp_path_factory, geng):
    """Order 8 alone, on the grid 2, built without a stop. Do not change it."""
    path = tmp_path_factory.mktemp("order8") / "graphs.sqlite"
    graphdb.build(path, order=8, grid="2", workers=1)
    return path


@pytest.fixture
def copy7(order7, tmp_path):
    return shutil.copy(order7, tmp_path / "graphs.sqlite")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refuses(self, words, status=2):
        return self.status == status and not self.out and self.err.count("\n") == 1 and words in self.err


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in this process, in the test's own folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=b""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
