"""Running the blocks of a rolling run, here or in other processes."""

from typing import Protocol

from joblib import Parallel, delayed
from tqdm import tqdm

from tailcast._checks import whole_number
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


def run_blocks(
    blocks: list[Block], jobs: int, progress: str | None, checkpoints: Checkpoints | None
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
    workers = Parallel(jobs if len(waiting) > 1 else 1, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    with tqdm(desc=progress, total=total, initial=done, unit="day", disable=progress is None) as bar:
        for number, result in workers(delayed(_run)(*item) for item in waiting.items()):
            if checkpoints:
                checkpoints.save(number, result)
            results[number] = result
            bar.update(len(result.status))
    return [results[number] for number in range(len(blocks))]
