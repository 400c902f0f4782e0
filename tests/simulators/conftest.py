from tests.sampling.conftest import cluster

__all__ = ["cluster"]
