"""Bad requests, and bad ways to start."""

import os
import socket
import subprocess
import sys

import pytest

from graphdb.explorer import list_page
from graphdb.explorer.app import listen
from tests.explorer.pages import found, get, words


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("/graphs?order=six", "order must be a whole number"),
        ("/graphs?order=6&order=7", "given 2 times"),
        ("/graphs?proved-regime=suppressor", "no parameter 'proved-regime'"),
        ("/graphs?where=1", "no parameter 'where'"),
        ("/graphs?proved_regime=supressor", "is no regime"),
        ("/graphs?sort=edges;select+1", "there is no column"),
        ("/graphs?sort=delta", "needs a point of the grid"),
        ("/graphs?delta_to=0", "needs a point of the grid"),
        ("/graphs?sort=n&desc=maybe", "desc must be 1 or 0"),
        ("/graphs?r=1.1", "not on the grid"),
        ("/graphs?r=1e999999999", "finite decimal"),
        ("/graphs?edges_from=1+or+1", "must be a number"),
        ("/graphs?edges_to=nan", "finite end"),
        ("/graphs?page=101", "pages 1 to 100"),
        ("/graphs?order=3&page=2", "ends at page 1"),
        ("/graphs?format=xml", "one of csv, json, graph6"),
        ("/map?x=graph6", "must be among"),
        ("/example?row=99999", "no row"),
        ("/graph?format=csv", "give a graph"),
        ("/graph?g=petersen", "there is no family 'petersen' the families are ell,"),
        ("/graph?g=star+6", "for the family, write star:6"),
        ("/graph?g=star", "as in star:6"),
        ("/graph?g=Bw&rule=BD", "the rule must be"),
        ("/graph?g=Bw&init=set", "the initialisation must be"),
        ("/graph?g=Bw&format=png", "must be svg or csv"),
        ("/graph?g=Bw&format=csv&part=curves", "only svg takes a part"),
        ("/graph?g=Bw&scale=log", "linear or magnified"),
        ("/graph?g=Bw&input_format=npy", "one of edgelist"),
        ("/graph?g=Bw%0ABw", "only one graph"),
        ("/map?colour=supressor", "is no regime"),
        ("/graph?g=C%3F", "disconnected"),
        ("/graph?g=E", "truncated"),
        ("/graph?g=moon:3", "no family"),
        ("/graph?g=path:17", "solves up to order 16"),
        ("/graph?g=complete:29999", "up to order 60"),
        ("/graph?g=grid:60,60", "up to order 60"),
        ("/graph?g=" + "~" * 20_001, "longer than the limit"),
        ("/graph?g=Bw&r=1e9", "from 1e-6 to 1e6"),
        ("/graph?g=Bw&edit=edge&a=0&b=3", "from 0 to 2"),
        ("/graph?g=Bw&edit=paint&a=0", "the edit must be"),
        ("/graph?g=Bw" + "&pin=Bw" * 7, "the limit is 6"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_request_gets_its_cause(explorer, order7, address, cause):
    response = explorer(order7).get(address)
    assert response.status_code == 400 and cause in words(response.text)


def test_a_graph_is_never_read_from_a_file(explorer, order7, tmp_path):
    (file := tmp_path / "triangle.g6").write_text("Bw\n")
    assert explorer(order7).get("/graph", query_string={"g": str(file)}).status_code == 400


def test_text_stays_text(explorer, copy7):
    text = "\"'><b id=intruder>"
    client = explorer(copy7.rename(copy7.with_name(text)))
    for address, name in (("/graph", "g"), ("/graphs", "regime"), ("/graphs", "x"), ("/", "pin"), ("/map", text)):
        page = client.get(address, query_string={name: text}).text
        assert "intruder" in page and "<b id=intruder" not in page


def test_a_database_whose_name_is_not_utf8(explorer, copy7):
    client = explorer(path := copy7.rename(copy7.with_name(os.fsdecode(b"caf\xe9 '.sqlite"))))
    for address in ("/", "/map", "/graph", "/graph?g=path:8", "/graphs?order=9"):
        assert "caf? '.sqlite" in words(get(client, address))
    (word,) = found(r'id="command".*?--db ([^ <]+)', get(client, "/graphs"))
    assert subprocess.check_output(["bash", "-c", f"printf %s {word}"]) == os.fsencode(path)
    path.unlink()
    assert all("does not exist" in client.get(address).text for address in ("/graphs", "/graphs?format=csv"))


def test_a_large_download_is_left_to_the_command(explorer, order7, monkeypatch):
    monkeypatch.setattr(list_page, "MAX_DOWNLOAD", 100)
    response = explorer(order7).get("/graphs?order=6&format=csv")
    assert response.status_code == 400 and "not 112" in response.text and "--order 6 --format csv" in response.text


def test_only_its_own_host_and_pages_are_served(explorer, order7):
    client = explorer(order7)
    for host, status in (("127.0.0.1:9", 200), ("localhost", 200), ("example.org", 403), ("localhost.example", 403)):
        response = client.get("/", headers={"Host": host})
        assert response.status_code == status and (order7.name in response.text) == (status == 200)
    for kind, status in (("document", 200), ("image", 403)):
        assert client.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": kind}).status_code == status
    assert client.post("/").status_code == 405
    with listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_database_that_vanishes_is_explained(explorer, copy7):
    get(client := explorer(copy7), "/")
    copy7.unlink()
    assert "does not exist" in client.get("/graphs").text


def test_a_bad_start_is_one_line(cli, order7, monkeypatch):
    assert cli("explore").refuses("does not exist")
    assert cli("explore", "--db", order7, "--port", 70000).refuses("from 0 to 65535")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli("explore", "--db", order7, "--port", taken.getsockname()[1]).refuses("is in use", status=1)
    monkeypatch.setitem(sys.modules, "flask", None)
    assert cli("explore", "--db", order7).refuses('pip install ".[explore]"', status=1)
