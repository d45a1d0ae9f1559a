"""Streams that hold the same values, or rise and fall together, at any offset."""

import numpy as np

from genval.batteries.base import Family, Outcome, Skip
from genval.batteries.registry import record_test
from genval.batteries.streams.fingerprints import Prints
from genval.batteries.streams.held import STREAMS, StreamSet, SuspectPair


@record_test("stream-overlap", Family.INDEPENDENCE, STREAMS)
def stream_overlap(held: StreamSet) -> Outcome:
    """Whether a window of one stream, or of its rises and falls, turns up anywhere in another."""
    kinds: dict[tuple[bool, int], dict[int, Prints]] = {}
    for place, own in enumerate(held.prints()):
        for prints in own:
            if len(prints.hashes):
                kinds.setdefault((prints.turns, prints.window), {})[place] = prints
    if not any(len(owners) > 1 for owners in kinds.values()):
        raise Skip("The streams are too short, or vary too little, to show an overlap.")
    found: dict[tuple[int, int], SuspectPair] = {}
    for _, owners in sorted(kinds.items()):
        for suspect in _matches(owners, held.whole):
            found.setdefault(suspect[1:3], suspect)
    total = sum(stream.samples for stream in held.streams)
    return held.outcome(
        len(found),
        list(found.values()),
        3 * total**2 / 2,  # a stream has up to three kinds of fingerprint
        "No stream is seen to share a stretch with another.",
        "A stretch of values, or of their rises and falls, recurs in {}.",
    )


def _matches(owners: dict[int, Prints], within: bool) -> list[SuspectPair]:
    """Each stream with the first that shares its windows, at the offset that most of them have.

    If it looks `within` streams, one that repeats its values is paired with itself.
    """
    hashes = np.concatenate([prints.hashes for prints in owners.values()])
    order = np.argsort(hashes, kind="stable")
    again = np.append(False, np.diff(hashes[order]) == 0)
    if not again.any():
        return []
    streams = np.repeat(list(owners), [len(prints.hashes) for prints in owners.values()])
    places = np.concatenate([prints.places for prints in owners.values()])
    leaders = np.maximum.accumulate(np.where(again, 0, np.arange(len(order))))
    copy, original = order[again], order[leaders[again]]
    other = (streams[copy] != streams[original]) | (
        within and not next(iter(owners.values())).turns
    )
    copy, original = copy[other], original[other]
    keys = np.array([places[copy] - places[original], streams[copy], streams[original]])
    order = np.lexsort(keys)
    keys, starts = keys[:, order], places[original[order]]
    begins = np.flatnonzero(np.append(True, np.diff(keys).any(axis=0))) if len(order) else order
    sizes, found = np.diff(np.append(begins, len(order))), {}
    for at in np.argsort(-sizes, kind="stable"):
        if sizes[at] < 2:  # a single match may be one of the hashes alone
            break
        offset, second, first = keys[:, begins[at]].tolist()
        if (first, second) not in found:
            own, one = starts[begins[at] :][: sizes[at]], owners[first]
            span = (int(own.min()), int(own.max()) + one.window)
            luck = max(one.luck, owners[second].luck)
            # Two windows that do not overlap are less likely still, wherever the second lies.
            luck **= 1.5 if span[1] - span[0] > 2 * one.window + 2 else 1
            found[first, second] = SuspectPair(luck, first, second, offset, span, one.turns)
    return list(found.values())
