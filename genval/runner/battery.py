"""The one runner: a battery on a subject, under one correction, to one verdict."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

from genval.batteries.base import VALIDITY, Family
from genval.batteries.plan import Battery, Names, load_battery, split_names
from genval.core import defaults, progress
from genval.results.run import Result, Verdict
from genval.results.verdict import decide
from genval.runner.holm import apply_holm
from genval.runner.session import Reading, Session
from genval.runner.subject import Subject
from genval.runner.trial import Trial

MAX_THREADS = 8  # each holds a test's working arrays, and memory must not grow with the machine
LEADING_RECORDS = ("seeds", VALIDITY)  # their rows come before those of the stream


@dataclass(frozen=True)
class Settings:
    """How to test: with which battery, at what risk of a false alarm, on how many threads."""

    battery: Battery
    alpha: float = defaults.ALPHA
    jobs: int = 1
    stop_early: bool = False
    flags: dict[str, Any] = field(default_factory=dict)  # the arguments that repeat them

    @classmethod
    def checked(
        cls,
        battery: str | os.PathLike[str],
        only: Names,
        skip: Names,
        alpha: float | str,
        jobs: int | str | None,
        stop_early: bool,
    ) -> "Settings":
        """From the arguments as a user gives them."""
        level, tests = defaults.checked_alpha(alpha), load_battery(battery).select(only, skip)
        flags = {
            "battery": None if tests.name == "standard" else tests.name,
            "only": ",".join(split_names(only)) or None,
            "skip": ",".join(split_names(skip)) or None,
            "alpha": None if level == defaults.ALPHA else level,
            "stop_early": stop_early or None,
        }
        return cls(tests, level, defaults.job_count(jobs), stop_early, flags)


@dataclass
class Examination:
    """Corrected results, their verdict, and the reading of the subject's main stream, if any."""

    results: list[Result]
    verdict: Verdict
    readings: list[Reading] = field(default_factory=list)


def run_battery(subject: Subject, settings: Settings) -> Examination:
    """Every test of the battery that applies to the subject. Ctrl-C gives the results so far."""
    sessions: list[Session] = []
    certain = {row.name for row in settings.battery.rows if row.definition.certain}

    def judge(share: float) -> list[Result]:
        results = _gather(subject, sessions, settings.battery)
        apply_holm(results, settings.alpha, share, certain)
        return results

    pool = ThreadPoolExecutor(min(settings.jobs, MAX_THREADS))
    try:
        for stream in subject.streams(settings.battery.head):
            known = [size for size in (stream.count, stream.source.length) if size is not None]
            with progress.bar(f"Testing {stream.source.name}", min(known, default=None)) as advance:
                sessions.append(Session(stream, advance, settings.battery, pool))
                sessions[-1].read_on(judge, settings.stop_early)
            if sessions[-1].reader.ending == "interrupted" or not sessions[-1].enough:
                break
        results = judge(sessions[0].share if sessions else 1.0)
        readings = [main.conclude(results) for main in sessions[:1]]
    finally:
        pool.shutdown(cancel_futures=True)
    if interrupted := any(session.reader.ending == "interrupted" for session in sessions):
        readings[0].ending = "interrupted"
    ran_out = any(reading.ending == "exhausted" for reading in readings)
    return Examination(results, decide(results, interrupted or subject.is_short(ran_out)), readings)


def _gather(subject: Subject, sessions: list[Session], battery: Battery) -> list[Result]:
    """Every row so far, with raw p-values, in the order of the table."""
    records, streamed, own = {}, [], []
    if not sessions or sessions[0].enough:
        records = subject.records()
        own = sessions[0].reader.source.own_results() if sessions else []
    for main in sessions[:1]:
        streamed = main.results()
        if (validity := main.mapping.validity()) is not None:
            records = {**records, VALIDITY: replace(validity, checked=main.samples)}
    leading: list[Result] = []
    for row in battery.rows:
        if row.definition.on_record and (kind := row.definition.applies_to) in records:
            (leading if kind in LEADING_RECORDS else streamed).extend(
                Trial(row).judge(records[kind])
            )
    # Of a further stream, the skipped rows would double the table, and the values were checked.
    further = [
        replace(row, test=session.label + row.test)
        for session in sessions[1:]
        for row in session.results()
        if row.status != "skip" and row.family != Family.VALIDITY
    ]
    return [*subject.proven(), *leading, *streamed, *own, *further]
