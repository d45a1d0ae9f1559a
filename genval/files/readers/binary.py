"""Binary data, which does not say what it is: checking the format given, or suggesting one."""

import numpy as np

from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.files.readers.dumps import PackedBits
from genval.files.readers.raw import RawWords, describe_words, word_type
from genval.files.stream import ByteStream
from genval.mapping.misreading import LEAST_EVIDENCE, looks_like_text, narrow_bytes, unit_floats

_FOREIGN = {
    b"\xd0\xcf\x11\xe0\xa1\xb1": "an old or encrypted Excel workbook: save it as .xlsx or CSV",
    b"\x80\x04\x95": "a Python pickle, which is never loaded: save the draws with numpy.save",
    b"\x80\x05\x95": "a Python pickle, which is never loaded: save the draws with numpy.save",
    b"PAR1\x15": "a Parquet file: export the column as CSV or .npy",
    b"\x89HDF\r\n": "an HDF5 file: export the draws as CSV or .npy",
    b"%PDF-": "a PDF document: export the draws as CSV",
}


def open_unlabelled(
    stream: ByteStream, form: str | None, start: bytes, usual: str | None, endian: str | None
) -> Source:
    """Binary data that was not named as words. `usual` is the format to assume, if any."""
    for magic, advice in _FOREIGN.items():
        if start.startswith(magic) and form not in ("bits", "packed-bits"):
            raise GenvalError(f"{stream.name} is {advice}")
    narrow = narrow_bytes(start)
    if narrow == "--bits 1" and form in (None, "bits"):
        source = RawWords(stream, np.dtype("u1"), "one bit a byte, as with --format u8 --bits 1")
        source.levels = None
        return source
    if narrow and not usual and (form in (None, "bits") or narrow == "--bits 1"):
        raise GenvalError(
            f"the bytes of {stream.name} run only from {min(start)} to {max(start)}, so each is "
            f"one small value: pass --format u8 {narrow}"
        )
    if form in ("bits", "packed-bits"):
        packed = PackedBits(stream)
        if looks_like_text(start):
            packed.warnings.append(
                "The bytes look like text, but were read as bits: leave out --format."
            )
        return packed
    if form is None and usual:
        return open_words(stream, usual, endian, start)
    floats = unit_floats(start)
    advice = (
        f"{floats}, since they look like floats"
        if floats
        else "u8, u16, u32, u64, f32, f64 or bits"
    )
    raise GenvalError(
        f"{stream.name} is binary data{f', not {form}' if form else ''}, and does not say what its "
        f"words are: pass --format {advice}"
    )


def open_words(stream: ByteStream, form: str, endian: str | None, start: bytes) -> Source:
    """Unsigned words are diagnosed with their range. The others would be misjudged before that."""
    dtype = word_type(form, endian)
    if start.startswith(b"\x93NUMPY"):
        raise GenvalError(f"{stream.name} is a .npy file, with a header: leave out --format")
    if len(start) < dtype.itemsize:
        raise GenvalError(
            f"{stream.name} holds only a partial word, {len(start)} of {dtype.itemsize} bytes: "
            "give it more data"
        )
    if dtype.kind != "u" and dtype.itemsize > 1 and looks_like_text(start):
        raise GenvalError(f"{stream.name} looks like text, not {form} words: leave out --format")
    if dtype.kind == "f" and _mostly_absurd(start, dtype):
        swapped = not _mostly_absurd(start, dtype.newbyteorder())
        other = "little" if endian == "big" else "big"
        raise GenvalError(
            f"{stream.name} gives absurd numbers as {describe_words(dtype)}: "
            + (f"pass --endian {other}" if swapped else "try another --format, such as u32")
        )
    return RawWords(stream, dtype)


def _mostly_absurd(start: bytes, dtype: np.dtype) -> bool:
    """Other data taken for floats has exponents from one end of their range to the other."""
    values = np.frombuffer(start, dtype, len(start) // dtype.itemsize)
    with np.errstate(all="ignore"):
        sizes = np.log2(np.abs(values[np.isfinite(values) & (values != 0)]))
    if len(sizes) < LEAST_EVIDENCE:
        return False
    reach = np.finfo(dtype).maxexp / 2
    return bool(np.mean(sizes > reach) > 0.1 and np.mean(sizes < -reach) > 0.1)
