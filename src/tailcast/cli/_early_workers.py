"""Starting a backtest's workers while the command itself is still loading."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from tailcast._startup import spare_the_collector


@contextmanager
def workers_loading(jobs: int, models: int) -> Iterator[None]:
    """Within this, workers import the engine. joblib keeps them for the run that follows.

    The blocks are not counted yet, but each model has one, so up to that many workers will have work.
    """
    if models == 1 or not (jobs > 1 or jobs == -1):
        yield
        return
    from joblib import Parallel, delayed, effective_n_jobs
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    count = effective_n_jobs(jobs)
    wanted = 1 < count <= models
    pool = Parallel(count, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    loading = pool(delayed(_load)() for _ in range(count)) if wanted else ()
    try:
        yield
    finally:
        # The run starts other workers in that case.
        with suppress(TerminatedWorkerError):
            list(loading)


def _load() -> None:
    spare_the_collector()
    import_module("tailcast.forecasting._workers")
