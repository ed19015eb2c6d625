import pytest

import graphdb
from tests.helpers import fetch


@pytest.fixture(autouse=True)
def own_cache_folder(monkeypatch, tmp_path):
    """The name has all that DuckDB could take for a pattern or for the end of a string."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "it's a\\b[c]*"))


@pytest.fixture(scope="package")
def unproved(tmp_path_factory):
    """Under dB, the 2 graphs of order 3 have exact proofs, and the 6 and 21 of orders 4 and 5 have no proof."""
    path = tmp_path_factory.mktemp("unproved") / "graphs.sqlite"
    for order in (3, 4, 5):
        graphdb.build(path, order=order, rule="dB", grid="0.5,2", solver="exact", workers=1)
    fetch(path, "DELETE FROM exact_proofs WHERE graph6 IN (SELECT graph6 FROM graph_rows WHERE n > 3)")
    fetch(path, "UPDATE graph_rows SET proved_regime = NULL, slope_at_one = NULL WHERE n > 3")
    fetch(path, "DELETE FROM proved_census_rows WHERE n > 3")
    return path
