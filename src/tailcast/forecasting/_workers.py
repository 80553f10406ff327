"""Running the blocks of a rolling run, here or in other processes."""

from collections.abc import Generator
from contextlib import closing
from typing import Protocol

from joblib import Parallel, delayed
from tqdm import tqdm

from tailcast._checks import whole_number
from tailcast.errors import InputError
from tailcast.forecasting._blocks import Block, BlockResult


class Checkpoints(Protocol):
    """Somewhere to keep finished blocks, by number."""

    def load(self, number: int) -> BlockResult | None: ...

    def save(self, number: int, result: BlockResult) -> None: ...


def check_jobs(jobs: int) -> None:
    if jobs != -1:
        whole_number("jobs, unless it is -1 for all cores,", jobs)


def _run(number: int, block: Block) -> tuple[int, BlockResult]:
    return number, block.run()


def _on_this_machine(waiting: dict[int, Block], jobs: int) -> Generator[tuple[int, BlockResult], None, None]:
    workers = Parallel(jobs if len(waiting) > 1 else 1, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    yield from workers(delayed(_run)(*item) for item in waiting.items())


def _on_cluster(waiting: dict[int, Block], scheduler: str) -> Generator[tuple[int, BlockResult], None, None]:
    """The scheduler itself gives a lost worker's blocks to another."""
    try:
        from distributed import Client, as_completed
    except ImportError as error:
        raise InputError("a scheduler needs Dask; in the project's folder run `pip install '.[dask]'`") from error
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from error
    with client:
        futures = [client.submit(_run, number, block, pure=False) for number, block in waiting.items()]
        for future in as_completed(futures, loop=client.loop):
            yield future.result()


def run_blocks(
    blocks: list[Block], jobs: int, progress: str | None, checkpoints: Checkpoints | None, scheduler: str | None
) -> list[BlockResult]:
    """Every block's result, in order. ``progress`` labels a bar on standard error."""
    check_jobs(jobs)
    kept = (checkpoints.load(number) if checkpoints else None for number in range(len(blocks)))
    results = {number: result for number, result in enumerate(kept) if result is not None}
    waiting = {number: block for number, block in enumerate(blocks) if number not in results}
    total, done = (
        sum(len(block.dates) for block in blocks),
        sum(len(kept.status) for kept in results.values()),
    )
    finished = _on_cluster(waiting, scheduler) if scheduler and waiting else _on_this_machine(waiting, jobs)
    with tqdm(desc=progress, total=total, initial=done, unit="day", disable=progress is None) as bar, closing(finished):
        for number, result in finished:
            if checkpoints:
                checkpoints.save(number, result)
            results[number] = result
            bar.update(len(result.status))
    return [results[number] for number in range(len(blocks))]
