import json
from dataclasses import dataclass

import pytest
from hypothesis import settings

from genval.cli import run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@dataclass
class Done:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def invoke(*arguments):
        code = run([str(argument) for argument in arguments])
        return Done(code, *capsys.readouterr())

    return invoke
