#!/usr/bin/env bash
# Made the files in this folder, with commit cbe70c0 installed and geng at hand. Never run it with a later graphdb.
set -euo pipefail
cd "$(dirname "$0")"
[ "$(graphdb --version)" = "graphdb 0.1.0" ]

graphdb build --max-order 6 --db plain.sqlite
graphdb build --from ell:8 --db plain.sqlite
graphdb build --from ell:3,4 --db plain.sqlite
graphdb prove --order 9 --db plain.sqlite
graphdb build --max-order 5 --rule dB --times --grid 0.5,1,1.25,2 --db death_birth_times.sqlite
graphdb build --max-order 7 --keep notable --db notable.sqlite
graphdb build --max-order 7 --shard 1/3 --grid 1.25,2 --db shard.sqlite
graphdb build --order 7 --shard 1/3 --keep notable --solver float --db notable_shard.sqlite

# Killed after two chunks of order 8, with the index on graph6 dropped, as it is during a large order.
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
rm unfinished.sqlite-lock unfinished.sqlite-shm
xz --force -9 ./*.sqlite ./*.sqlite-wal
