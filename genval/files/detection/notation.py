"""How runs of digits are meant: as numbers in some base, or as one value a digit.

The digits that never occur decide it, and how the runs begin. Decimal numbers would use all ten.
"""

import re
from collections import Counter

BASE_NAMES: dict[int | str, str] = {
    2: "in base 2 (only 0 and 1 occur)",
    8: "in base 8 (8 and 9 never occur)",
    16: "in base 16",
}
LONGEST_NUMBER = 20  # the decimal digits of a 64-bit word
ENOUGH_WORDS = 48

_UUID = re.compile(rb"[0-9a-f]{12}4[0-9a-f]{3}[89ab][0-9a-f]{15}")


def notation(words: list[bytes]) -> int | str:
    """The base of these words, or "bits" or "digits". A few may be stray wording."""
    plain = [word for word in words if word.isdigit()]
    if _are_hex(words):
        return 16
    if not plain or len(plain) < 0.9 * len(words):
        return 10
    bits = [word for word in plain if not word.translate(None, b"01")]
    if len(bits) >= max(ENOUGH_WORDS, 0.98 * len(plain)) and max(map(len, bits)) > 4:
        plain = bits  # the others will be bad lines
    used = set(b"".join(plain).decode())
    whole = plain[:-1] or plain  # the last may be cut short
    sizes = Counter(map(len, whole))
    padded = any(len(word) > 1 and word.startswith(b"0") for word in plain)
    mean = sum(map(len, plain)) / len(plain)
    if used <= set("01"):
        # 1, 10 and 100 may be prizes, but not beside 11 and 101.
        mixed = len(set(plain)) > 3 and any(word.count(b"1") > 1 for word in plain)
        if mixed and not padded and len(sizes) > 1 and len(plain) >= (8 if mean < 64 else 20):
            return 2
        return "bits" if mean >= (2 if padded else 7) else 10
    places = [{word[-place] for word in plain if len(word) >= place} for place in (1, 2)]
    if used == set("01234567") and len(plain) >= ENOUGH_WORDS and max(sizes) <= 22:
        return 8 if min(map(len, places)) == 8 else 10
    if min(sizes) > LONGEST_NUMBER and (padded or "0" not in used or len(plain) < ENOUGH_WORDS):
        return "digits" if padded or len(sizes) == 1 or "0" not in used else 10
    # Dice that are written in groups: every place shows the same few faces.
    faces = (
        len(used) > 2 and not used & set("9") and ord(max(used)) - ord(min(used)) == len(used) - 1
    )
    alike = places[0] == places[1] == {word[0] for word in plain} and min(used) in "01"
    return "digits" if faces and alike and mean >= 2 and mean * len(plain) >= 100 else 10


def _are_hex(words: list[bytes]) -> bool:
    found = [
        word for word in map(bytes.lower, words) if not word.translate(None, b"0123456789abcdef")
    ]
    whole = found[:-1] or found
    if len(found) < 0.9 * len(words) or all(re.fullmatch(rb"0b[01]*", word) for word in whole):
        return False
    if len(whole) > 4 and all(map(_UUID.fullmatch, whole)):
        return False
    digits = b"".join(found)
    lettered = sum(bool(word.translate(None, b"0123456789ed")) for word in found)
    if len(found) == 1:
        return len(digits) >= 32 and lettered > 0
    # Letters with no digit among them are more likely grades or labels.
    return lettered > max(1, len(found) // 4) and not digits.isalpha()
