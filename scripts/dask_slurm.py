"""Builds order 10 on SLURM workers. Needs dask-jobqueue.

Run it on a node that the workers can reach, and adapt the queue and the sizes to your cluster.
"""

from dask_jobqueue import SLURMCluster

import graphdb

DATABASE = "graphs.sqlite"
JOBS = 2


def main() -> None:
    with SLURMCluster(
        cores=16,
        processes=1,  # Dask does not replace a job of several workers; graphdb starts a process for each core itself
        memory="16GB",
        walltime="02:00:00",
        # A worker retires in good order before its walltime ends, and not at the same moment as the others.
        worker_extra_args=["--lifetime", "110m", "--lifetime-stagger", "4m"],
    ) as cluster:
        cluster.adapt(minimum_jobs=JOBS, maximum_jobs=JOBS)  # unlike `scale`, it replaces the jobs that end
        graphdb.build(DATABASE, max_order=10, scheduler=cluster.scheduler_address)


if __name__ == "__main__":
    main()
