"""Lists, downloads and maps against `graphdb query`, with the cache and without it."""

import json
import random
import re
import shlex
from contextlib import closing
from types import SimpleNamespace

import pytest

import graphdb
from graphdb.explorer import cache_keeper, charts, site
from graphdb.progress import SILENT
from graphdb.store import cache_file, cached_database
from graphdb.store.cached_database import CachedDatabase
from graphdb.store.selection import MEASURES, Selection
from tests.explorer.pages import cards, found, get, listed_count, words
from tests.helpers import fetch, wait_for
from tests.release.test_files import unpack

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RELATIONS = {"from": ">=", "to": "<=", "below": "<"}


@pytest.fixture
def answers_from_cache(monkeypatch):
    """Lets a small file have a cache, and collects what DuckDB answers. None is a failure."""
    monkeypatch.setattr(cache_file, "MIN_GRAPHS", 0)
    answers, ask = [], cached_database._ask_duckdb
    monkeypatch.setattr(cached_database, "_ask_duckdb", lambda *given: answers.append(ask(*given)) or answers[-1])
    return answers


def make_cache(path, monkeypatch):
    monkeypatch.setattr(cache_file, "PART_ROWS", 300)
    (target := cache_file.cache_path(path)).parent.mkdir(parents=True, exist_ok=True)
    with graphdb.open(path) as database:
        cache_file.write_cache(target, (cache_file.read_part(path, s) for s in cache_file.part_starts(database)))
    return target


@pytest.fixture(params=["order7", "format1/plain", "format2/digraphs"])
def path(request, tmp_path):
    return request.getfixturevalue("order7") if request.param == "order7" else unpack(request.param, tmp_path)


def random_question(rng, path):
    """The parameters of a page, and the options of `query` that mean the same. Bounds lie on stored values."""
    r = rng.choice(["0.5", "1", "1.25", "2"])
    with graphdb.open(path) as database:
        columns = ["grid_regime", "regime", *MEASURES]
        model = dict(zip(columns, rng.choice(list(database.select(Selection(r=r), columns))), strict=True))
    filters = {"r": r, "order": model["n"], "regime": model["grid_regime"], "proved_regime": model["regime"]}
    filters = {name: value for name, value in filters.items() if value and (name == "r" or rng.random() < 0.3)}
    options = [f"-r{r}", *(f"--{name.replace('_', '-')}={value}" for name, value in filters.items() if name != "r")]
    bounds = [(c, rng.choice(list(RELATIONS))) for c in rng.sample(MEASURES, rng.randrange(3)) if model[c] is not None]
    filters |= {f"{column}_{end}": repr(model[column]) for column, end in bounds}
    conditions = [f"{column} {RELATIONS[end]} {model[column]!r}" for column, end in bounds]
    return filters, [*options, f"--where={' AND '.join(conditions) or 1}"]


@pytest.mark.parametrize("is_cached", [False, True])
def test_random_filters_give_the_rows_of_query(explorer, cli, path, monkeypatch, answers_from_cache, is_cached):
    rng, client, questions = random.Random(path.stem), explorer(path), []
    for _ in range(20):
        filters, options = random_question(rng, path)
        order = {"sort": rng.choice([*MEASURES, "delta", "graph6"]), "desc": rng.randrange(2)}
        order["limit"] = rng.choice([3, 40, 10**6])
        options += [f"--sort={order['sort']}", f"--limit={order['limit']}", *["--desc"] * order["desc"]]
        questions.append((filters | order, cli("query", "--db", path, "--format=json", *options).json))
    if is_cached:
        make_cache(path, monkeypatch)
    for parameters, expected in questions:
        assert json.loads(get(client, "/graphs", format="json", **parameters)) == expected, parameters
    assert sum(len(expected) > 1 for _, expected in questions) > 10
    assert None not in answers_from_cache and (len(answers_from_cache) >= 20) == is_cached


@pytest.mark.parametrize("is_cached", [False, True])
@pytest.mark.parametrize(
    "question", ["order=6", "proved_regime=suppressor-amplifier&r=2&sort=delta&desc=1&limit=50", "edges_from=17"]
)
def test_pages_and_downloads_are_what_the_shown_command_prints(
    explorer, cli, order7, monkeypatch, answers_from_cache, question, is_cached
):
    client = explorer(order7)
    command = shlex.split(found('id="command".*?>(.*?)</pre>', get(client, f"/graphs?{question}"))[0])
    printed = {kind: cli(*command[1:], "--format", kind).out for kind in ("csv", "json", "graph6")}
    if is_cached:
        make_cache(order7, monkeypatch)
    assert {kind: get(client, f"/graphs?{question}&format={kind}") for kind in printed} == printed
    names, addresses = [], [f"/graphs?{question}"]
    while addresses:
        page = get(client, addresses[0])
        names, addresses = names + cards(page), found('rel="next" href="(.*?)"', page)
    assert names == printed["graph6"].split() and len(names) > 10


@pytest.mark.parametrize("is_cached", [False, True])
@pytest.mark.parametrize(
    "question", ["x=degree_variance&y=delta&r=1.25&delta_to=0.0203", "x=edges&y=automorphisms", "x=n&y=n"]
)
def test_a_cell_of_the_map_leads_to_exactly_its_graphs(
    explorer, order7, monkeypatch, answers_from_cache, question, is_cached
):
    if is_cached:
        make_cache(order7, monkeypatch)
    client = explorer(order7)
    page = get(client, f"/map?order=6&{question}")
    addresses, counts = found('<a href="([^"]*)" tabindex', page), found(r'"-1" aria-label="(\d+) graph', page)
    assert None not in answers_from_cache and bool(answers_from_cache) == is_cached
    cache_file.cache_path(order7).unlink(missing_ok=True)
    cells = [get(client, f"{address}&format=graph6").split() for address in addresses]
    assert list(map(len, cells)) == list(map(int, counts))
    test = "delta <= 0.0203" if "delta_to" in question else "1"
    expected = fetch(order7, f"SELECT graph6 FROM fixation WHERE n = 6 AND r = 1.25 AND {test}")
    assert sorted((name,) for cell in cells for name in cell) == sorted(expected)
    assert listed_count(page) == len(expected)
    assert found("<code>(.*?)</code>", get(client, "/example", row=found(r'data-row="(\d+)', page)[0]))[0] in cells[0]


@pytest.mark.parametrize("is_cached", [False, True])
def test_the_map_counts_a_regime_in_each_cell(explorer, order7, monkeypatch, answers_from_cache, is_cached):
    if is_cached:
        make_cache(order7, monkeypatch)
    page = get(explorer(order7), "/map?x=n&y=edges&colour=suppressor")
    cells = re.findall(r'"(\d+) graphs?\norder = (\d)\nedges = (\d+)\n(\d+) proved.*?fill="(.*?)"', page)
    counts = "SELECT count(*), n, edges, sum(regime = 'suppressor') FROM graph_details GROUP BY 2, 3 ORDER BY 2, 3"
    assert [tuple(map(int, cell[:4])) for cell in cells] == fetch(order7, counts)
    assert all((fill == charts.NO_SHARE) == (count == "0") for *_, count, fill in cells)
    assert None not in answers_from_cache and bool(answers_from_cache) == is_cached


def test_a_cell_with_an_unproved_graph_has_no_known_share(explorer, tmp_path):
    page = get(explorer(unpack("format2/plain", tmp_path)), "/map?order=14&colour=suppressor")
    assert found(r'1 with no proof".*?fill="(.*?)"', page) == [charts.UNKNOWN_SHARE]


def test_the_keeper_forecasts_the_size_of_the_cache(order7, monkeypatch):
    monkeypatch.setattr(cache_keeper, "caches_of", lambda _: [SimpleNamespace(stat=lambda: written)])
    written, keeper = SimpleNamespace(st_size=3e6), cache_keeper.CacheKeeper(order7, SILENT)
    forecasts = [keeper.forecast for _ in keeper._read_parts(range(2))]
    assert forecasts[0] is None and forecasts[1][0] == 6 and keeper.forecast == (3, 0)


def test_a_stale_or_damaged_cache_changes_no_answer(explorer, copy7, monkeypatch, answers_from_cache):
    client, question = explorer(copy7), "/graphs?r=2&sort=delta&desc=1&limit=1&format=graph6"
    make_cache(copy7, monkeypatch)
    assert graphdb.as_graph(get(client, question).strip()).n == 7
    graphdb.build(copy7, source="star:8", workers=1)
    assert max(graphdb.as_graph(best := get(client, question).strip()).degrees) == 7
    cache = make_cache(copy7, monkeypatch)
    cache.write_bytes(cache.read_bytes()[:5000])
    assert get(client, question).strip() == best and not cache.exists()


def test_a_cached_database_selects_like_any_other(order7, monkeypatch, answers_from_cache):
    make_cache(order7, monkeypatch)
    with CachedDatabase(order7) as cached, graphdb.open(order7) as plain:
        for filters in ({"suppressors": True}, {"amplifiers": True, "order": 6}, {"where": "edges % 2"}):
            filters |= {"r": 3, "sort": "delta", "limit": 9}
            assert list(cached.query(**filters)) == list(plain.query(**filters))
    assert len(answers_from_cache) == 2 and all(answers_from_cache)


def test_the_keeper_makes_the_cache_again_and_removes_the_old_one(copy7, monkeypatch):
    keeper = cache_keeper.CacheKeeper(copy7, SILENT)
    keeper.make(first := cache_file.cache_path(copy7))
    assert not first.parent.exists()  # the file is small
    monkeypatch.setattr(cache_file, "MIN_GRAPHS", 0)
    monkeypatch.setattr(cache_keeper, "_POLL_SECONDS", 0.05)
    with closing(keeper):
        keeper.start()
        wait_for(first.exists, "the cache")
        graphdb.build(copy7, source="star:8", workers=1)
        wait_for(lambda: list(first.parent.iterdir()) == [cache_file.cache_path(copy7)], "the new cache alone")
    assert cache_file.cache_path(copy7) != first


def test_a_full_disk_is_one_warning(order7, monkeypatch):
    monkeypatch.setattr(cache_file, "MIN_GRAPHS", 0)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=1000))
    progress, warnings = graphdb.Progress(), []
    progress.warn = warnings.append
    with closing(cache_keeper.CacheKeeper(order7, progress)) as keeper:
        keeper.start()
        wait_for(lambda: warnings, "the warning")
    assert len(warnings) == 1 and "lacks room" in warnings[0]


def test_a_slow_question_waits_for_the_cache_or_for_its_turn(explorer, order8, monkeypatch):
    monkeypatch.setattr(site, "QUICK_SECONDS", 0)
    client, slow = explorer(order8), "/graphs?sort=triangles&limit=1"
    client.site.keeper.share_made, client.site.keeper.forecast = 0.25, (4500, 70)
    waiting = client.get(slow)
    assert waiting.status_code == 202 and "25% made. It will take about 4,500 MB, and about 70 s" in words(waiting.text)
    assert client.get(f"{slow}&format=csv").status_code == 503
    assert "11,117" in get(client, "/")
    client.site.keeper.share_made = None
    assert len(cards(get(client, slow))) == 1
    for _ in range(site.SLOW_AT_ONCE):
        client.site._slow_places.acquire()
    assert client.get(slow).status_code == 429 and cards(get(client, "/graphs?limit=1"))
