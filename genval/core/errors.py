"""The one exception that bad usage and unreadable input raise."""

import errno

from genval.core.keywords import in_python


class GenvalError(ValueError):
    """Bad usage or unreadable input, in one sentence: the cause, then the remedy.

    `str` of it names keyword arguments, and `message` names the flags of the command line.
    """

    @property
    def message(self) -> str:
        """The sentence for the command line."""
        return super().__str__()

    def __str__(self) -> str:
        return in_python(self.message)


def is_closed_pipe(error: BaseException) -> bool:
    """Whether a write failed because its reader has gone. Windows says EINVAL for that."""
    broken = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return broken or isinstance(error, BrokenPipeError)


def describe_exception(error: BaseException) -> str:
    """Someone else's exception on one line, to quote inside a message."""
    text = " ".join(str(error).split())
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
