"""Where a command's run goes: the terminal, JSON, reports and plots."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any

from typer import Option

from genval import reports
from genval.cli.options import Text, Texts, text
from genval.core import progress
from genval.core.errors import is_closed_pipe
from genval.core.text import count
from genval.reports import json, terminal
from genval.results.run import Run
from genval.results.wording import harmless

_REPORT = "Write a report: .html, .pdf, .md, .tex, .csv, .json or .xml. May repeat."


@dataclass(frozen=True)
class Output:
    """The output flags of a command."""

    reports: Annotated[Texts, text("--report", "PATH", _REPORT)] = None
    plots: Annotated[Text, text("--plots", "DIR", "Write each figure into this folder.")] = None
    plot_format: Annotated[str, text("--plot-format", "png|svg", "Format for --plots.")] = "png"
    as_json: Annotated[bool, Option("--json", help="Print the run as JSON, and nothing else.")] = (
        False
    )
    everything: Annotated[
        bool, Option("--all", help="List every test and detail, not one screen.")
    ] = False

    @classmethod
    def taken_from(cls, flags: dict[str, Any]) -> "Output":
        """Remove the output flags from a command's `flags`, and hold them."""
        return cls(**{each.name: flags.pop(each.name) for each in fields(cls)})

    def check(self, inputs: Iterable[str] = ()) -> None:
        """Before the work: refuse destinations that cannot be written, or that are inputs."""
        inputs = list(inputs)
        for path in self.reports or []:
            reports.check_report(path, inputs)
        if self.plots is not None:
            reports.check_plots(self.plots, self.plot_format, inputs)

    def deliver(self, run: Run, strict: bool = False) -> int:
        """After the work: show and save the run, and return the exit code."""
        if strict and run.command:
            run = replace(run, command=f"{run.command} --strict")
        try:
            if self.as_json:
                sys.stdout.write(json.render(run))
            else:
                terminal.show(run, sys.stdout, self.everything, not (self.reports or self.plots))
            sys.stdout.flush()
        except OSError as error:
            if is_closed_pipe(error):
                raise BrokenPipeError from error
            raise
        finally:
            self._save(run, strict)  # `| head` must not cost the reports
        return run.exit_code(strict)

    def _save(self, run: Run, strict: bool) -> None:
        for path in self.reports or []:
            reports.save(run, path, strict)
            progress.say(f"Wrote {harmless(path)}")
        if self.plots is not None:
            reports.save_plots(run, self.plots, self.plot_format)
            progress.say(
                f"Wrote {count(len(reports.all_plots(run)), 'figure')} to {harmless(self.plots)}"
            )
