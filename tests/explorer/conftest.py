from contextlib import closing

import pytest

from graphdb.explorer.app import make_app
from graphdb.explorer.cache_keeper import CacheKeeper
from graphdb.explorer.site import Site
from graphdb.explorer.solvers import Solvers
from graphdb.progress import SILENT


@pytest.fixture(autouse=True)
def own_cache_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "ca[c]he"))


@pytest.fixture(scope="package")
def solvers():
    with closing(Solvers()) as shared:
        yield shared


@pytest.fixture
def explorer(solvers):
    """Makes a client of the pages on a database, in this process. Nothing makes a cache unless the test does."""

    def client_of(path):
        site = Site(path, CacheKeeper(path, SILENT), solvers)
        client = make_app(site).test_client()
        client.site = site
        return client

    return client_of
