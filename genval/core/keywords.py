"""Flags and keyword arguments: the two spellings of one option.

Messages name options as the command line does, in the form `--flag VALUE`. That is their markup:
`in_python` sets it for a caller who has keyword arguments instead.
"""

import re

_FLAGS = {"n": "-n", "generator": "--source"}
_KEYWORDS = {"source": "generator"}
_SWITCHES = ("exhaustive", "naive", "resume", "skip_bad_lines", "stop_early", "table", "test")
_COMMAND_LINE_ONLY = ("all", "help", "json", "plot_format", "plots", "report", "strict")
# A value is quoted, or has a digit or a capital, or is one of the words that a flag chooses from.
_CHOICES = "all|rows|tally|text|csv|bits|hex|digits|nist|textbook|double|comma|point|big|little"
_VALUE = rf"""(?:"[^"]*"|-?[\w^]*[\dA-Z](?:[\w^/|-]|[:,.]-?\w)*|(?:{_CHOICES})\b)"""
_FLAG = r"(?<![^\s(`])(--[a-z]+(?:-[a-z]+)*|-[nacm])(?![\w=-]|\.\w)"
_OPTION = re.compile(rf"""`genval [^`]*`|"[^"]*"|{_FLAG}( {_VALUE})?""")
_NUMBER = re.compile(r"-?\d+(\.\d+)?|[A-Z]\w*")


def flag(keyword: str) -> str:
    """The flag for a keyword argument."""
    return _FLAGS.get(keyword, "--" + keyword.replace("_", "-"))


def in_python(message: str) -> str:
    """`--range 1:6` becomes `range="1:6"`. Quoted text and whole commands stay as they are."""
    return _OPTION.sub(_as_keyword, message)


def _as_keyword(match: re.Match[str]) -> str:
    keyword = (match[1] or "").lstrip("-").replace("-", "_")
    if not keyword or keyword in _COMMAND_LINE_ONLY:
        return match[0]
    keyword, value = _KEYWORDS.get(keyword, keyword), (match[2] or "").strip()
    if keyword in _SWITCHES:
        return f"{keyword}=True{match[2] or ''}"
    if not value:
        return keyword if match.string[match.start() - 1] == "`" else f"`{keyword}`"
    return (
        f"{keyword}={value}"
        if value[0] == '"' or _NUMBER.fullmatch(value)
        else f'{keyword}="{value}"'
    )
