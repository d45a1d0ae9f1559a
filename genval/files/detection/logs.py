"""Numbers inside wording: in a Markdown code fence, or in log lines such as "t=12 x=0.53"."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from genval.files.readers.cells import DATE
from genval.files.stream import ByteStream

LEAST_LINES = 5
EXAMINED_LINES = 200

_FENCE = re.compile(rb"^[ \t]*```[^\r\n`]*\r?$", re.MULTILINE)
_PREFACE = re.compile(
    rb"(?:(?:[A-Za-z/#][^\n ]*+ [^\n]*+|\r?)\n){1,10}+"
    rb'(?=\[\s*-?[\d.]+,|\[\s*[\[{]\s*[-\d"]|\{\s*"\w+":)'
)
_NUMBER = rb"[-+]?(?:0[xX][0-9a-fA-F]+|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)"
_TIME = rb"\d{4}-\d\d-\d\d(?:[ T]\d\d:[\d:.+Z-]+)?|\d\d?/\d\d?/\d{2,4}|\d\d?:\d\d:[\d.]+"
_FIELD = re.compile(rb"(?<![\w.])(" + _TIME + b"|" + _NUMBER + b")")


def is_fenced(probe: bytes) -> bool:
    """Whether a code fence opens near the start, with the numbers after it."""
    match = _FENCE.search(probe[:4096])
    before, after = (probe[: match.start()], probe[match.end() :]) if match else (b"", b"")
    return len(re.findall(rb"\d", before)) < len(re.findall(rb"\d", after[:4096]))


def inside_fences(text: ByteStream) -> Iterator[bytes]:
    """The text with all that is outside its code fences blanked out, line for line."""
    inside = False
    for piece in text.pieces():
        for index, part in enumerate(_FENCE.split(piece)):
            inside ^= index > 0
            text.left_out.lines += (index > 0) + (not inside) * len(re.findall(rb"\S.*", part))
            yield part if inside else b"\n" * part.count(b"\n")


def without_preface(text: ByteStream) -> ByteStream:
    """The text with any lines of prose above a JSON array or object blanked out."""
    match = _PREFACE.match(text.peek(2**12))
    if match is None or not match[0].strip():
        return text
    preface = text.read(match.end())
    text.left_out.lines += len(re.findall(rb"\S.*", preface))
    return text.converted(chain([b"\n" * preface.count(b"\n")], text.chunks()))


@dataclass(frozen=True)
class Template:
    """The wording that most lines share: `parts` stand before, between and after their numbers."""

    parts: tuple[bytes, ...]
    example: str

    @property
    def assigns(self) -> bool:
        """Whether a number clings to its name, as in x=5, where no delimiter would free it."""
        return any(re.search(rb"[A-Za-z_][=:]$", part) for part in self.parts[:-1])

    def as_table(self, text: ByteStream) -> Iterator[bytes]:
        """The numbers, tab-separated, under a line of their names. Other lines stay as they are."""
        named = (re.search(rb"(\w+) ?[=:] ?$", part) for part in self.parts[:-1])
        yield b"\t".join(match[1] if match else b"" for match in named) + b"\n"
        parts = [b"[ \t]*".join(map(re.escape, part.split(b" "))) for part in self.parts]
        line = re.compile(b"[ \t]*" + _FIELD.pattern.join(parts) + b"[ \t]*")
        for piece in text.pieces():
            found = (
                (row, line.fullmatch(row)) for row in piece.replace(b"\r\r", b"\r").splitlines()
            )
            yield b"".join(
                (b"\t".join(match.groups()) if match else row) + b"\n" for row, match in found
            )


def find_template(sample: bytes) -> Template | None:
    """The wording that at least half of the lines share, if it holds numbers."""
    lines = [b" ".join(line.split()) for line in sample.splitlines()[:EXAMINED_LINES]]
    lines = [line for line in lines if line and not line.startswith(b"#") and len(line) < 1000]
    shapes = [tuple(_FIELD.split(line)[::2]) for line in lines]
    if len(lines) < LEAST_LINES:
        return None
    parts, times = Counter(shapes).most_common(1)[0]
    example = lines[shapes.index(parts)]
    numbers = [field for field in _FIELD.findall(example) if not DATE.fullmatch(field.decode())]
    # 1/6, 1,5 and 1.2.3 are not two numbers each.
    joined = any(part in (b"", b"/", b",", b".", b"'") for part in parts[1:-1])
    if times <= len(lines) / 2 or not numbers or joined or not b"".join(parts).strip():
        return None
    return Template(parts, example.decode(errors="replace"))
