"""The search for good multipliers."""

import os
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from genval.analyses.search import checkpoint as saving
from genval.analyses.search.driver import advance
from genval.analyses.search.job import SearchJob, State, checked_job
from genval.analyses.search.report import search_run
from genval.core import defaults, progress
from genval.core.atomic import StrPath, check_writable
from genval.core.errors import GenvalError
from genval.core.spec import Integer
from genval.core.workers import Pool, open_pool
from genval.results.kinds import SearchRun
from genval.theory.factoring import FACTOR_SECONDS, FactorHints, Factorizer
from genval.theory.lcg.assessment import Assessment
from genval.theory.lcg.judgement import Criteria
from genval.theory.lcg.recurrence import Recurrence
from genval.theory.lcg.search.multipliers import Multipliers, full_period_multipliers
from genval.theory.lcg.search.scan import Ranking, exact_entry

SAVE_SECONDS = 1.0
LOG_SECONDS = 30.0
MOST_THREADS = 1024
MOST_POSITIONS = 2**50


def search_multipliers(
    m: Integer | None = None,
    kind: str | None = None,
    *,
    dims: Integer | None = None,
    candidates: Integer | None = None,
    exhaustive: bool = False,
    top: Integer | None = None,
    seed: Integer | None = None,
    max_bits: Integer | None = None,
    jobs: Integer | None = None,
    scheduler: str | None = None,
    checkpoint: StrPath | None = None,
    resume: bool = False,
    factors: FactorHints = None,
    factor_seconds: float | str = FACTOR_SECONDS,
) -> SearchRun:
    """Rank the full-period multipliers of m by their least merit in dimensions 2 to `dims` (8).

    The result does not depend on `jobs`, `scheduler` or on being resumed. Ctrl-C gives the best
    so far, in a run whose `complete` is false.

    Args:
        kind: "lcg" for period m with an increment, or "mcg" for c = 0. Default: "lcg", unless m
            allows it only a = 1, as a prime does.
        candidates: How many to examine, none twice, in an order set by `seed`. Default 10^6.
        exhaustive: Examine them all.
        top: How many to keep. Default 10.
        max_bits: Only multipliers below 2^max_bits.
        scheduler: The address of a Dask scheduler to run on.
        checkpoint: A file that keeps the search's state.
        resume: Go on from that file, which supplies any argument that is left out.
        factors: Known factors of m, or of p - 1 for its primes p.
    """
    arguments = {"m": m, "kind": kind, "dims": dims, "candidates": candidates, "top": top}
    arguments |= {"seed": seed, "max_bits": max_bits, "exhaustive": exhaustive or None}
    asked = {key: value for key, value in arguments.items() if value is not None}
    threads, factorizer = defaults.job_count(jobs), Factorizer(factors, factor_seconds)
    if resume and checkpoint is None:
        raise GenvalError("--resume needs the file to go on from: add --checkpoint FILE")
    saved = saving.load(checkpoint) if checkpoint is not None and resume else None
    if saved:
        factorizer.hints += saved.factors
    job = _resumed_job(asked, saved.job, factorizer) if saved else checked_job(asked, factorizer)
    multipliers = _multipliers(job, factorizer)
    state = _restored(saved, multipliers) if saved else State(0, 0, Ranking(job.top))
    if checkpoint is not None:
        check_writable(checkpoint)
        if not resume:
            _refuse_to_overwrite(checkpoint, job)
    with open_pool(min(threads, MOST_THREADS), scheduler) as pool:
        save = None
        if checkpoint is not None:
            save = partial(saving.save, checkpoint, job, sorted(set(factorizer.hints)))
        state = _follow(job, multipliers, state, pool, save)
    if state.complete and not state.examined:
        raise _none_found(job)
    everything = state.complete and state.examined != job.candidates
    if state.complete:
        progress.say(f"Examined {state.examined:,} multipliers in {state.seconds:.1f} s.")
    leader = _confirmed(job, state, factorizer)
    return search_run(job, state, leader, everything, factorizer.given, checkpoint is not None)


def _resumed_job(asked: dict[str, Any], saved: SearchJob, factorizer: Factorizer) -> SearchJob:
    kept = {key: value for key, value in asdict(saved).items() if value is not None}
    if "exhaustive" in asked:
        kept.pop("candidates", None)
    elif "candidates" not in asked:
        kept["exhaustive"] = saved.candidates is None
    if (job := checked_job(kept | asked, factorizer)) != saved:
        raise GenvalError(
            f"the checkpoint is of another search (`{' '.join(saved.flags())}`): "
            "resume with those flags or none, or start again with another --checkpoint path"
        )
    return job


def _multipliers(job: SearchJob, factorizer: Factorizer) -> Multipliers:
    multipliers = full_period_multipliers(job.m, job.kind, factorizer, job.seed, job.max_bits)
    if min(multipliers.size, job.candidates or multipliers.size) > MOST_POSITIONS:
        raise GenvalError(
            "this search has over 2^50 multipliers to examine, which would take decades of CPU "
            "time: ask for fewer with --candidates or --max-bits"
        )
    if not multipliers.size:
        raise _none_found(job)
    return multipliers


def _none_found(job: SearchJob) -> GenvalError:
    return GenvalError(f"no full-period multiplier is below 2^{job.max_bits}: raise --max-bits")


def _restored(saved: saving.Checkpoint, multipliers: Multipliers) -> State:
    entries = filter(None, (exact_entry(multipliers, a, saved.job.dims) for a in saved.best))
    ranking = Ranking(saved.job.top, entries)
    return State(saved.position, saved.examined, ranking, saved.seconds, saved.complete)


def _refuse_to_overwrite(path: StrPath, job: SearchJob) -> None:
    """Only an empty file, or this same search when finished, holds nothing that could be lost."""
    if not os.path.isfile(path) or not os.path.getsize(path):
        return
    try:
        saved = saving.load(path)
    except GenvalError:
        raise GenvalError(
            f"{path} exists and is no usable checkpoint: give --checkpoint another path"
        ) from None
    if not (saved.complete and saved.job == job):
        raise GenvalError(
            f"{path} holds a search already: add --resume to go on with it, or give another path"
        )


def _follow(
    job: SearchJob,
    multipliers: Multipliers,
    state: State,
    pool: Pool,
    save: Callable[[State], None] | None,
) -> State:
    """Run to the end or to Ctrl-C, showing progress and saving on the way."""
    save = save or (lambda state: None)
    save(state)
    saved = logged = time.monotonic()
    steps = 10_000
    try:
        with progress.bar("Searching", steps) as update:
            for state in advance(job, multipliers, state, pool):  # noqa: B020 - kept on Ctrl-C
                counted = state.examined / job.candidates if job.candidates else 0
                share = max(counted, state.position / multipliers.size)
                update(int(share * steps))
                now = time.monotonic()
                if now - saved > SAVE_SECONDS:
                    save(state)
                    saved = now
                if now - logged > LOG_SECONDS and state.ranking.entries:
                    best = min(state.ranking.entries[0].merits)
                    progress.say(f"{share:.1%}: {state.examined:,} examined, best merit {best:.4f}")
                    logged = now
    except KeyboardInterrupt:
        pass
    finally:
        save(state)
    return state


def _confirmed(job: SearchJob, state: State, factorizer: Factorizer) -> Assessment | None:
    """The best entry as a generator, once the exact period of every entry has been checked."""
    lcg, criteria = Recurrence(1, int(job.kind == "lcg"), job.m, 1), Criteria(dims=2)
    found = [Assessment(criteria, factorizer, replace(lcg, a=e.a)) for e in state.ranking.entries]
    if short := [each.lcg.a for each in found if not each.is_longest]:
        raise RuntimeError(f"the search listed {short[0]}, whose period is not the longest")
    return found[0] if found else None
