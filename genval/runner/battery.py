"""The one runner: a battery on a subject, under one correction, to one verdict."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

from genval.batteries.base import VALIDITY, Note, Outcome
from genval.batteries.plan import Battery, Names, load_battery, split_names
from genval.batteries.pvalues import REMARKABLE
from genval.core import defaults, progress
from genval.core.text import joined
from genval.core.workers import Pool
from genval.results.result import Result, label_of
from genval.results.verdict import Verdict, decide
from genval.runner.holm import holm
from genval.runner.session import Ending, Reading, Session
from genval.runner.subject import Subject
from genval.runner.trial import Scored, Trial

_ENDINGS = ("complete", "exhausted", "stopped", "interrupted")
MAX_THREADS = 8  # each holds a test's working arrays, and memory must not grow with the machine
NOISE_SHARE = 0.02  # of the values
LEADING_RECORDS = ("seeds", VALIDITY)  # their rows come before those of the streams


@dataclass(frozen=True)
class Settings:
    """How to test: with which battery, at what risk of a false alarm, on how many threads."""

    battery: Battery
    alpha: float = defaults.ALPHA
    jobs: int = 1
    stop_early: bool = False
    flags: dict[str, Any] = field(default_factory=dict)  # the arguments that repeat them
    plots: bool = True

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
    """Corrected results and their verdict, with a reading of each of the subject's streams.

    Attributes:
        outcomes: What the tests gave, by the label of each row.
    """

    results: list[Result]
    verdict: Verdict
    settings: Settings
    readings: list[Reading]
    outcomes: dict[str, Outcome]

    @property
    def ending(self) -> Ending:
        """Why the reading stopped."""
        return _ending(self.readings)

    def of_stream(self, reading: Reading, short: bool = False) -> "Examination":
        """One stream by itself, with the statuses that the whole run's correction gave."""
        own = [row for row in self.results if row.stream == reading.stream.name]
        labels = {row.test: label_of(row.name, row.variant) for row in own}
        rows = [replace(row, test=labels[row.test], stream="") for row in own]
        outcomes = {new: self.outcomes[old] for old, new in labels.items() if old in self.outcomes}
        alone = replace(reading, shown={labels[test]: plot for test, plot in reading.shown.items()})
        verdict = decide(rows, short or reading.ending == "interrupted")
        return Examination(rows, verdict, self.settings, [alone], outcomes)


def run_battery(subject: Subject, settings: Settings) -> Examination:
    """Every test of the battery that applies to the subject. Ctrl-C gives the results so far."""
    sessions: list[Session] = []
    battery = settings.battery
    certain = {row.name for row in battery.rows if row.definition.certain}

    def judge(share: float, scored: list[Scored] | None = None) -> list[Result]:
        rows = [row for row, _ in scored or _gather(subject, sessions, battery)]
        return holm(rows, settings.alpha, share, certain)

    pool = Pool(min(settings.jobs, MAX_THREADS))
    try:
        for stream in subject.streams(battery.head):
            known = [size for size in (stream.count, stream.source.length) if size is not None]
            with progress.bar(f"Testing {stream.source.name}", min(known, default=None)) as advance:
                sessions.append(Session(stream, advance, battery, pool, settings.plots))
                sessions[-1].read_on(judge, settings.stop_early)
            if sessions[-1].reader.ending == "interrupted" or not sessions[-1].enough:
                break
        scored = _gather(subject, sessions, battery)
        rows = judge(min((session.share for session in sessions), default=1.0), scored)
        outcomes = {row.test: outcome for row, outcome in scored if outcome}
        readings = [
            session.conclude([row for row in rows if row.stream == session.stream.name], outcomes)
            for session in sessions
        ]
    finally:
        pool.close(wait=True)
    onsets = {onset.test: onset.sentence() for reading in readings for onset in reading.onsets}
    results = [
        replace(row, note=joined(_note(row, outcome), onsets.get(row.test, ""))) if outcome else row
        for row, (_, outcome) in zip(rows, scored, strict=True)
    ]
    ending = _ending(readings)
    short = ending == "interrupted" or subject.is_short(ending == "exhausted")
    return Examination(results, decide(results, short), settings, readings, outcomes)


def _note(row: Result, outcome: Outcome) -> str:
    """A row that passes only thanks to the correction must not say that all is well."""
    if row.status == "pass" and row.pvalue < REMARKABLE and isinstance(outcome.note, Note):
        return "The p-value is small, but among so many tests that can be luck."
    return outcome.sentence(row.status == "fail")


def _ending(readings: list[Reading]) -> Ending:
    endings = {r.ending for r in readings if r.ending == "interrupted" or not r.stream.derived}
    return max(endings, key=_ENDINGS.index, default="complete")


def _unjudged(scored: Scored) -> Scored:
    """Noise stands in for impossible values, so where they are many, a pass would mean nothing."""
    row, note = scored.result, "Too many of the values are impossible."
    if not scored.outcome or row.pvalue < REMARKABLE:
        return scored
    names: dict[str, Any] = {"name": row.name, "variant": row.variant, "stream": row.stream}
    return Scored(Result(row.test, row.family, "skip", note=note, skip_reason="unsuited", **names))


def _gather(subject: Subject, sessions: list[Session], battery: Battery) -> list[Scored]:
    """Every row so far, with raw p-values, in the order of the table."""

    def judged(records: dict[str, Any], stream: str = "") -> list[Scored]:
        rows = [row for row in battery.rows if row.definition.on_record]
        pairs = [(row, records.get(row.definition.applies_to)) for row in rows]
        return [
            s for row, held in pairs if held is not None for s in Trial(row, stream).judge(held)
        ]

    enough = all(session.enough for session in sessions)
    records = subject.records() if enough else {}
    scored = [Scored(row) for row in subject.proven()]
    scored += judged({kind: records[kind] for kind in records.keys() & LEADING_RECORDS})
    own: list[Result] = []
    for session in sessions:
        # A test that is skipped on many streams would fill the table, so it is listed once.
        listed, stream = {row.name for row, _ in scored}, session.stream
        rows = [s for s in session.results() if s.outcome or s.result.name not in listed]
        if not stream.derived and (validity := session.mapping.validity()) is not None:
            scored += judged({VALIDITY: replace(validity, checked=session.samples)}, stream.name)
            if validity.impossible > NOISE_SHARE * validity.checked:
                rows = [_unjudged(each) for each in rows]
        scored += rows
        own += stream.source.own_results() if enough and not stream.derived else []
    scored += judged({kind: records[kind] for kind in records.keys() - LEADING_RECORDS})
    return [*scored, *map(Scored, own)]
