"""The account of what was left out of a file, kept in one place for all the stages that read it."""

from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.core.text import plural

MAX_SKIPPED_BYTES = 2**25
MOST_FOOTER_LINES = 40
SKIP_FLAG = "pass --skip-bad-lines to leave out such lines"


class Omissions:
    """Counts and reports whatever is left out.

    Attributes:
        skip_bad_lines: Whether a line that cannot be read is left out, rather than refused.
        unit: What a message calls a line: "row" in a workbook.
        lines: The lines left out so far. Comments, blank lines and the header do not count.
    """

    def __init__(self, name: str) -> None:
        self.name, self.unit = name, "line"
        self.skip_bad_lines = False
        self.lines = 0
        self.warnings: list[str] = []
        self.totals: dict[str, int] = {}
        self._firsts: dict[str, str] = {}
        self._places: dict[str, int] = {}
        self._skipped_bytes = 0

    def warn(self, topic: str, message: str) -> None:
        """Add a warning, or bring the earlier one on this topic up to date."""
        place = self._places.setdefault(topic, len(self.warnings))
        self.warnings[place : place + 1] = [message]

    def add(self, what: str, count: int, line: int, text: str = "", lines: bool = True) -> None:
        """Count some of `what`, such as "footer line". The first is at `line`, and says `text`."""
        total = self.totals[what] = self.totals.get(what, 0) + int(count)
        self.lines += int(count) * lines
        shown = f": {quoted(text, 30)}" if text else ""
        first = self._firsts.setdefault(what, f"at {self.unit} {line}{shown}")
        verb, where = ("were", f"the first {first}") if total > 1 else ("was", first)
        self.warn(
            what,
            f"{total:,} {plural(what) if total > 1 else what} {verb} left out of {self.name} "
            f"({where}).",
        )

    def bad_lines(self, count: int, line: int, text: str, fault: str, remedy: str = "") -> None:
        """Count lines that cannot be read, if the user allows that; else refuse the first."""
        if not self.skip_bad_lines:
            raise self.refusal(line, fault, remedy)
        self.add("bad line", count, line, text)

    def refusal(self, line: int, fault: str, remedy: str = "") -> GenvalError:
        """The error for a bad line. With no better remedy, it names the flag that skips it."""
        return GenvalError(f"{self.place(line)}: {fault}: {remedy or f'fix it, or {SKIP_FLAG}'}")

    def place(self, line: int) -> str:
        """Such as "draws.csv, line 777"."""
        return f"{self.name}, {self.unit} {line}"

    def passed(self, size: int, fruitful: bool) -> None:
        """Note `size` more bytes of text, and whether they held a value."""
        self._skipped_bytes = 0 if fruitful else self._skipped_bytes + size
        if self._skipped_bytes > MAX_SKIPPED_BYTES:
            raise GenvalError(
                f"{self.name} passes the limit of {MAX_SKIPPED_BYTES >> 20} MiB of text without a "
                "value: check that it is the right file, and remove the blank or unreadable lines"
            )
