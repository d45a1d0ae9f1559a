"""A battery's findings as a Run."""

from dataclasses import asdict

from genval.analyses.validation import reach, wording
from genval.analyses.validation.resolution import effective_bits, resolution_findings
from genval.analyses.validation.values import SourceSubject
from genval.core.repeat import repeat_command
from genval.results.run import Run
from genval.runner.battery import Examination, Settings


def describe(subject: SourceSubject, found: Examination, settings: Settings) -> Run:
    """The run, in words, facts and JSON keys."""
    source, request, (reading,) = subject.source, subject.request, found.readings
    mapping, alpha, battery = reading.mapping, settings.alpha, settings.battery.name
    read_as = f"{source.read_as}; {mapping.description}"
    draws, asked = reading.samples // mapping.width, request.asked and request.asked * mapping.width
    named = [] if request.source is None else [(request.source, source.name)]
    words = wording.in_words(found, reading, settings, asked)
    run = Run(
        "test",
        source.name,
        words.summary,
        found.verdict,
        repeat_command("test", "validate", named, request.flags(source.seed) | settings.flags),
        warnings=[*source.warnings, *mapping.warnings],
        findings=[*words.findings, *resolution_findings(mapping, found.results)],
        caveats=list(wording.CAVEATS),
        results=found.results,
        plots=reading.plots,
        evidence=reading.shown.get(words.test or ""),
        facts={
            "Source": source.name,
            "Read as": read_as,
            "Values": f"{reading.samples:,}" + f", in {draws:,} vectors" * (mapping.width > 1),
            "Claimed law": mapping.claim_name,
            **source.facts,
            **({} if source.seed is None else {"Seed": str(source.seed)}),
            "Battery": f"{battery}, at alpha = {alpha:g}",
            "SHA-256": reading.sha256,
        },
        details={
            "alpha": alpha,
            "battery": battery,
            "source": {
                "name": source.name,
                "samples": draws,
                "fully_read_by": reach.fully_read_by(found.results, reading.samples),
                "dimension": mapping.width,
                "read_as": read_as,
                "law": mapping.claim_name,
                "levels": mapping.resolution.levels,
                "effective_bits": effective_bits(mapping),
                "skipped_lines": source.skipped_lines,
                "seed": source.seed,
                "sha256": reading.sha256,
            },
            "ending": reading.ending,
            "looks": [asdict(look) for look in reading.looks],
        },
    )
    subject.explain(run, reading, settings)
    return run
