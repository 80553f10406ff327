"""Running the blocks of rolling runs, here or in other processes."""

from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from itertools import islice
from typing import Any, Protocol, TypeVar

from tailcast._checks import whole_number
from tailcast.errors import InputError
from tailcast.forecasting._blocks import Block, BlockResult
from tailcast.forecasting._code import CODE

_Key = TypeVar("_Key")
Finished = Generator[tuple[_Key, BlockResult], None, None]


class Checkpoints(Protocol):
    """Somewhere to keep finished blocks, by number."""

    def load(self, number: int) -> BlockResult | None: ...

    def save(self, number: int, result: BlockResult) -> None: ...


class WorkerLostError(ChildProcessError):
    """A worker's process ended in the middle of a block."""


def check_jobs(jobs: int) -> None:
    if jobs != -1:
        whole_number("jobs, unless it is -1 for all cores,", jobs)


def _run_with(code: str, key: _Key, block: Block) -> tuple[_Key, BlockResult]:
    if code != CODE:
        raise InputError(
            f"a worker runs other code than this process does ({CODE}, not {code}), so their forecasts would be "
            "mixed; if tailcast has just been changed or upgraded, start again"
        )
    return key, block.run()


def _on_this_machine(waiting: dict[_Key, Block], jobs: int) -> Finished[_Key]:
    from joblib import Parallel, delayed, effective_n_jobs
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    processes = max(1, min(effective_n_jobs(jobs), len(waiting)))
    workers = Parallel(processes, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    try:
        yield from workers(delayed(_run_with)(CODE, *item) for item in waiting.items())
    except TerminatedWorkerError as error:
        raise WorkerLostError("a worker process was killed, perhaps for lack of memory; fewer jobs use less") from error


def _on_cluster(waiting: dict[_Key, Block], scheduler: str) -> Finished[_Key]:
    """The scheduler itself gives a lost worker's blocks to another."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError as error:
        raise InputError("a scheduler needs Dask; in the project's folder run `pip install '.[dask]'`") from error
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from error
    with client:
        _refuse_other_code(client)
        futures, unsent = as_completed(loop=client.loop), iter(waiting.items())

        def keep_busy() -> None:
            # Each block carries a copy of its history, so to send them all at once could fill the memory.
            room = 2 * sum(client.nthreads().values()) + 2 - futures.count()
            futures.update([client.submit(_run_with, CODE, *item, pure=False) for item in islice(unsent, max(room, 0))])

        keep_busy()
        for future in futures:
            try:
                finished = future.result()
            except KilledWorker as error:
                raise WorkerLostError("one block killed several Dask workers, perhaps for lack of memory") from error
            except Exception:
                # A worker that joined late may be too different even to say so.
                _refuse_other_code(client)
                raise
            yield finished
            keep_busy()


def _refuse_other_code(client: Any) -> None:
    # A function within a function is sent whole, so a worker can run it whatever tailcast it has.
    def installed() -> str:
        try:
            from tailcast.forecasting._code import CODE
        except ImportError:
            return "an earlier tailcast, or none"
        return CODE

    answers = client.run(installed, on_error="ignore")
    if others := {address: code for address, code in answers.items() if code != CODE}:
        address, code = min(others.items())
        raise InputError(
            f"{len(others)} Dask worker(s) run other code than this machine does: {address} has {code}, not {CODE}. "
            "Install the same tailcast on every worker, and restart them."
        )


def run_blocks(
    blocks: Mapping[str, list[Block]],
    jobs: int,
    progress: str | None,
    checkpoints: Mapping[str, Checkpoints],
    scheduler: str | None,
    meanwhile: Callable[[], object] = lambda: None,
) -> Generator[tuple[str, list[BlockResult]], None, None]:
    """Each run's results, in order, as soon as it has them all. The workers go on with the other runs.

    ``progress`` labels a bar on standard error. ``meanwhile`` is called once, when the workers are under way.
    """
    from tqdm import tqdm

    check_jobs(jobs)
    results = {name: _kept(own, checkpoints.get(name)) for name, own in blocks.items()}
    # Short blocks go last, so that no worker is left alone with a long one at the end.
    names = sorted(blocks, key=lambda name: -len(blocks[name][0].dates))
    queue = {(name, at): block for name in names for at, block in enumerate(blocks[name]) if at not in results[name]}
    total = sum(len(block.dates) for own in blocks.values() for block in own)
    done = total - sum(len(block.dates) for block in queue.values())
    finished = _on_cluster(queue, scheduler) if scheduler and queue else _on_this_machine(queue, jobs)
    unit = "day" if blocks[names[0]][0].horizon == 1 else "period"

    def if_whole(name: str) -> list[tuple[str, list[BlockResult]]]:
        whole = len(results[name]) == len(blocks[name])
        return [(name, [result for _, result in sorted(results[name].items())])] if whole else []

    for name in names:
        yield from if_whole(name)
    with tqdm(desc=progress, total=total, initial=done, unit=unit, disable=progress is None) as bar, closing(finished):
        for count, ((name, number), result) in enumerate(finished):
            if name in checkpoints:
                checkpoints[name].save(number, result)
            results[name][number] = result
            bar.update(len(result.status))
            if count == 0:
                meanwhile()
            yield from if_whole(name)


def _kept(blocks: list[Block], checkpoints: Checkpoints | None) -> dict[int, BlockResult]:
    results = {}
    for number, block in enumerate(blocks):
        kept = checkpoints.load(number) if checkpoints else None
        if kept is not None and kept.risk.shape == (len(block.dates), len(block.question.levels), 2):
            results[number] = kept
    return results
