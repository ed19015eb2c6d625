#!/usr/bin/env bash
# Made the files in this folder, with commit b061187 installed and geng at hand. Never run it with a later graphdb.
set -euo pipefail
cd "$(dirname "$0")"
[ "$(graphdb --version)" = "graphdb 0.3.0" ]

# Exact proofs, enclosures with and without a crossing, and a graph that has no proof.
graphdb build --max-order 6 --db plain.sqlite
for graph in ell:8 ell:3,4 ell:2,4 ell:14; do graphdb build --from $graph --db plain.sqlite; done
graphdb prove --order 9 --db plain.sqlite
small=(--max-order 5 --grid 0.5,1,1.25,2)
graphdb build "${small[@]}" --init temperature --db temperature.sqlite
graphdb build "${small[@]}" --rule dB --times --db death_birth_times.sqlite
graphdb build "${small[@]}" --rule dB --init temperature --solver float --db death_birth_temperature.sqlite
graphdb build "${small[@]}" --rule mixed:1/3 --solver float --db mixed.sqlite
graphdb build "${small[@]}" --rule dB --init parent --db parent.sqlite
graphdb build --max-order 4 --grid 0.5,1,1.25,2 --directed --db digraphs.sqlite
graphdb build --max-order 7 --keep notable --solver float --db notable.sqlite
graphdb build --max-order 7 --shard 1/3 --grid 1.25,2 --db shard.sqlite
graphdb build --order 7 --shard 1/3 --keep notable --solver float --db notable_shard.sqlite
graphdb build --max-order 8 --keep suppressors --grid 1.25,2 --db suppressors.sqlite
graphdb build --order 8 --keep suppressors --grid 1.25,2 --shard 1/3 --db suppressors_shard.sqlite

# Killed after two chunks of order 8, with the indexes on graph6 dropped, as they are during a large order.
python - <<'PYTHON' || true
import os
import graphdb
from graphdb.pipeline import build

class Killer(graphdb.Progress):
    done = 0
    def advance(self, count):
        self.done += count
        if self.done >= 1000:
            os.kill(os.getpid(), 9)

graphdb.build("unfinished.sqlite", max_order=5, grid="2", workers=1)
build.BULK_ROWS, build.chunk_size = 10, lambda *_: 500
graphdb.build("unfinished.sqlite", order=8, grid="2", workers=1, progress=Killer())
PYTHON

# Killed in the middle of the third of eleven parts, so that the sieve must resume inside a part.
python - <<'PYTHON' || true
import os
import graphdb
from graphdb.pipeline import sieving
from graphdb.store.writer import Writer

def add_and_die(writer, order, records, dropped, position, add=Writer.add_sieved):
    add(writer, order, records, dropped, position)
    if position.part >= 2 and position.survivors:
        os.kill(os.getpid(), 9)

sieving.GRAPHS_PER_PART, sieving.chunk_size, Writer.add_sieved = 1000, lambda *_: 2, add_and_die
graphdb.build("suppressors_unfinished.sqlite", order=8, grid="1.25,2", keep="suppressors", workers=1)
PYTHON
rm ./*.sqlite-lock ./*.sqlite-shm
xz --force -9 ./*.sqlite ./*.sqlite-wal
python ../../release/surface.py >surface.json
