import pytest


@pytest.fixture
def dask_cluster():
    """A scheduler with no worker yet. Its workers are threads here, but talk over loopback."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=100,
    ) as cluster:
        yield cluster
