"""Builds order 10 and proves its suppressor candidates on SLURM workers. Needs dask-jobqueue.

Run it on a node that the workers can reach, and adapt the queue and the sizes to your cluster.
"""

from dask_jobqueue import SLURMCluster

import graphdb

DATABASE = "graphs.sqlite"


def main() -> None:
    # One process for each core: the Python part of a chunk holds the interpreter lock.
    with SLURMCluster(cores=16, processes=16, memory="16GB", walltime="02:00:00") as cluster:
        cluster.scale(jobs=2)
        graphdb.build(DATABASE, max_order=10, scheduler=cluster.scheduler_address)
        print(graphdb.prove_database(DATABASE, suppressors=True, scheduler=cluster.scheduler_address))


if __name__ == "__main__":
    main()
