import pytest

import graphdb
from tests.helpers import fetch

AMPLIFIER = "(SELECT min(id) FROM graph_rows WHERE n = 5 AND regime_id = 1)"


@pytest.fixture
def small(cli):
    graphdb.build(max_order=5, workers=1)
    return "graphs.sqlite"


def test_a_sound_database(cli, small):
    outcome = cli("verify", "--sample", 1000, "--workers", 1)
    assert outcome.status == 0 and "30 graphs solved again" in outcome.out


@pytest.mark.parametrize(
    ("damage", "sample", "message"),
    [
        (f"DELETE FROM graph_rows WHERE id = {AMPLIFIER}", 0, "should have 18 rows"),
        ("DELETE FROM phi_rows WHERE id = 9", 0, "have no values"),
        ("DELETE FROM orders WHERE n = 4", 0, "census of order 4"),
        ("DELETE FROM crossings", 0, "proof disagrees"),
        ("UPDATE graph_rows SET proved_regime = -1 WHERE proved_regime = 1", 0, "proof disagrees"),
        (f"UPDATE graph_rows SET strong_selection_sign = -1 WHERE id = {AMPLIFIER}", 0, "proof disagrees"),
        (f"UPDATE graph_rows SET slope_at_one = -1e-3 WHERE id = {AMPLIFIER}", 0, "proof disagrees"),
        ("UPDATE crossings SET r_low = 5, r = 5.1, r_high = 5.2", 0, "proof disagrees"),
        ("UPDATE proved_census_rows SET graphs = graphs + 1 WHERE n = 5", 0, "proved census of order 5"),
        ("UPDATE crossings SET r_low = r_high + 1e-9, r = r_high + 1e-9, r_high = r_high + 1e-8", 30, "its crossing"),
        (f"UPDATE graph_rows SET slope_at_one = 2 * slope_at_one WHERE id = {AMPLIFIER}", 30, "its slope"),
        ("UPDATE regimes SET suppressor_candidate = 1", 0, "flags of the regime"),
        ("UPDATE well_mixed SET phi0 = phi0 + 1e-15", 0, "well-mixed"),
        (f"UPDATE phi_rows SET phi_9 = 0.1 WHERE id = {AMPLIFIER}", 0, "flags do not follow"),
        (f"UPDATE phi_rows SET phi_9 = 'text' WHERE id = {AMPLIFIER}", 0, "could not go on"),
        (f"UPDATE phi_rows SET phi_1 = phi_1 + 1e-13 WHERE id = {AMPLIFIER}", 30, "Φ(1/2) is"),
        (f"UPDATE graph_rows SET triangles = 77 WHERE id = {AMPLIFIER}", 30, "triangles is 77"),
    ],
)
def test_damage_is_found(cli, small, damage, sample, message):
    fetch(small, damage)
    outcome = cli("verify", "--sample", sample, "--workers", 1)
    assert outcome.status == 1 and message in outcome.out


def test_overwritten_pages(cli, copy7):
    with open(copy7, "r+b") as file:
        file.seek(16384 * 30)
        file.write(b"\xff" * 40_000)
    assert cli("verify", "--workers", 1).status == 1


def test_a_series_that_is_too_large_leaves_one_sign_unchecked(cli, monkeypatch):
    """Among digraphs under death-Birth, the exact series can be refused although exact values can be had."""
    graphdb.build(order=4, directed=True, rule="dB", grid="2", workers=1)
    monkeypatch.setattr("graphdb.moran.exact.series.MAX_BLOCK", 1)
    result = graphdb.verify(sample=83, workers=1)
    assert result.ok and result.sampled == 83
