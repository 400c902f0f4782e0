import pytest

from tests.sampling.support import local_cluster


@pytest.fixture(scope="module")
def cluster():
    """One worker with two threads: they share a process, which is the harder case."""
    with local_cluster(n_workers=1, threads_per_worker=2) as running:
        yield running
