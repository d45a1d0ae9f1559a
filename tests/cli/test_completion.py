import os
import subprocess
import sys

import pytest

from genval.cli import COMMANDS


def completions(line):
    """What bash is offered for the last word, by the protocol of the installed script."""
    words = {"COMP_WORDS": line, "COMP_CWORD": str(len(line.split()) - 1)}
    environment = {**os.environ, **words, "_GENVAL_COMPLETE": "complete_bash"}
    done = subprocess.run([sys.executable, "-m", "genval"], env=environment, capture_output=True)
    return done.stdout.decode().split()


def test_commands_and_flags_complete():
    assert completions("genval re") == ["resim", "report"]
    assert completions("genval compare --see") == ["--seeds", "--seed"]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_of_its_own_command(name, cli):
    done = cli(name, "--help")
    assert done.code == 0
    assert f"genval {name}" in done.out.partition("Examples:")[2]
