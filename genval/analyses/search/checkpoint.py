"""A search on disk: JSON with a format version and a checksum, replaced whole at each save."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from genval.analyses.search.job import KINDS, SearchJob, State
from genval.core.atomic import StrPath, write_atomically
from genval.core.errors import GenvalError

FORMAT = "genval search checkpoint"
VERSION = 1
MOST_BYTES = 2**26


@dataclass(frozen=True)
class Checkpoint:
    """A saved search. Merits are not saved: they are worked out again from `best`."""

    job: SearchJob
    factors: list[int]
    position: int
    examined: int
    best: list[int]
    seconds: float
    complete: bool


def save(path: StrPath, job: SearchJob, factors: list[int], state: State) -> None:
    """Write the checkpoint. Integers are decimal strings, since they may pass 2^53."""
    content = {
        "format": FORMAT,
        "version": VERSION,
        "job": {key: None if value is None else str(value) for key, value in asdict(job).items()},
        "factors": list(map(str, factors)),
        "position": str(state.position),
        "examined": str(state.examined),
        "best": [str(entry.a) for entry in state.ranking.entries],
        "seconds": round(state.seconds, 3),
        "complete": state.complete,
    }
    write_atomically(path, json.dumps({**content, "sha256": _checksum(content)}, indent=1) + "\n")


def load(path: StrPath) -> Checkpoint:
    """Read a checkpoint, or say why it cannot be used."""
    if not Path(path).is_file():
        raise GenvalError(f"there is no checkpoint {path}: check the path, or leave out --resume")
    try:
        with open(path, "rb") as stream:
            content = json.loads(stream.read(MOST_BYTES))
        if content["format"] != FORMAT:
            raise ValueError
        if content["version"] > VERSION:
            raise GenvalError(
                f"{path} is a version {content['version']} checkpoint, and this genval reads "
                f"version {VERSION}: upgrade genval"
            )
        if content.pop("sha256") != _checksum(content):
            raise ValueError
        return _parsed(content)
    except GenvalError:
        raise
    except OSError as error:
        raise GenvalError(f"cannot read {path}: {error.strerror}; check the path") from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise GenvalError(
            f"{path} is damaged, or is not a checkpoint of genval search: "
            "start again with another --checkpoint path"
        ) from None


def _parsed(content: dict[str, Any]) -> Checkpoint:
    fields: dict[str, Any] = {
        key: value if value is None or value in KINDS else int(value)
        for key, value in content["job"].items()
    }
    return Checkpoint(
        SearchJob(**fields),
        list(map(int, content["factors"])),
        int(content["position"]),
        int(content["examined"]),
        list(map(int, content["best"])),
        float(content["seconds"]),
        bool(content["complete"]),
    )


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
