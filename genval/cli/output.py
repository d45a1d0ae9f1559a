"""Where a command's run goes: the terminal, JSON, reports and plots."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from genval.atomic import check_writable
from genval.run import Run


@dataclass(frozen=True)
class Output:
    """The output flags of a command."""

    as_json: bool = False
    reports: list[str] | None = None
    plots: str | None = None
    plot_format: str = "png"
    strict: bool = False

    def check(self, inputs: Iterable[str] = ()) -> None:
        """Before the work: refuse destinations that cannot be written, or that are inputs."""
        inputs = list(inputs)
        for path in self.reports or []:
            check_writable(path, inputs)

    def deliver(self, run: Run) -> int:
        """After the work: show and save the run, and return the exit code."""
        for path in self.reports or []:
            run.save(path)
        if self.as_json:
            print(json.dumps(run.to_dict(), allow_nan=False))
        else:
            for result in run.results:
                print(result.status, result.test, result.p_value, result.note)
            print(run.verdict, run.summary)
        return run.exit_code(self.strict)
