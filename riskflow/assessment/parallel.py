"""Sharing the SIFs of a large study among the cores."""

import gc
import pickle
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from riskflow.assessment.sifs import VerifiedSif, verify_sif
from riskflow.errors import StudyError
from riskflow.findings.context import SifContext
from riskflow.results.lopa import ScenarioResult
from riskflow.results.study import ReadingRecord
from riskflow.runtime.gc_tuning import reduced_gc
from riskflow.runtime.workers import Workers, cores, quick_turns
from riskflow.sil.calculation import Calculation
from riskflow.sil.closed_form import group_cache
from riskflow.sil.requirement import Requirement
from riskflow.study.model import Study

_BATCH = 5  # SIFs
_WORTH_A_PROCESS = 40  # SIFs
# Set only in a worker process, which serves one study and ends with it.
_worker_study: list[Study] = []
_worker_lifetime = ExitStack()


class _Task(NamedTuple):
    sif: str
    required: Requirement
    scenarios: Sequence[ScenarioResult]


@contextmanager
def verify_in_parallel(study: Study, sifs: Mapping[str, SifContext]) -> Iterator[Iterator[VerifiedSif]]:
    """The verified SIFs, in order. Other processes work on them while the caller goes on with the block.

    This process joins in once they are asked for, and verifies all those of a small study.
    """
    processes = min(cores(), len(sifs) // _WORTH_A_PROCESS)
    if processes < 2:
        yield _verify_here(sifs.values())
        return
    every = list(sifs.values())
    batches = [every[n : n + _BATCH] for n in range(0, len(every), _BATCH)]
    tasks = ([_Task(x.calculation.sif.id, x.required, x.scenarios) for x in batch] for batch in batches)
    with quick_turns(), Workers(processes - 1, partial(_init_worker, designs_only(study))) as workers:
        yield _in_order(batches, [workers.submit(_verify_batch, batch) for batch in tasks])


def _verify_here(sifs: Iterable[SifContext]) -> Iterator[VerifiedSif]:
    return (verify_sif(x.calculation, x.required, x.scenarios) for x in sifs)


def _in_order(batches: Sequence[Sequence[SifContext]], futures: list[Future[bytes]]) -> Iterator[VerifiedSif]:
    """The batches' results. While the next is not ready, this process takes over one that none has begun."""
    taken = (n for n, future in enumerate(futures) if future.cancel())
    here: dict[int, Future[list[VerifiedSif]]] = {}
    for number, future in enumerate(futures):
        while not future.done() and (own := next(taken, None)) is not None:
            here[own] = Future()
            try:
                here[own].set_result(list(_verify_here(batches[own])))
            except StudyError as error:  # raised in its turn, so that the same fault always comes first
                here[own].set_exception(error)
        yield from here.pop(number).result() if number in here else pickle.loads(future.result())


def designs_only(study: Study) -> Study:
    """The part of a study that the calculation of a SIF needs, to send to another process."""
    return replace(
        study,
        hazop=(),
        scenarios={},
        files={},
        style={},
        remarks=(),
        own_results=(),
        reading=ReadingRecord(),
        before_changes=None,
    )


def _init_worker(study: Study) -> None:
    _worker_study[:] = [study]
    _worker_lifetime.enter_context(group_cache())
    _worker_lifetime.enter_context(reduced_gc())
    gc.freeze()


def _verify_batch(tasks: Sequence[_Task]) -> bytes:
    """The verified SIFs, still pickled, so that this process gets its next batch before the caller unpacks them."""
    (study,) = _worker_study
    verified = [verify_sif(Calculation(study, study.sifs[x.sif]), x.required, x.scenarios) for x in tasks]
    return pickle.dumps(verified, pickle.HIGHEST_PROTOCOL)
