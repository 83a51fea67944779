"""The errors and warnings about the user's input.

Warnings are told apart by their class, and never by their wording.
"""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """An argument or a file was refused.

    The message names the argument or the file, the cause and the remedy.
    """


class UnitsError(InputError, TypeError):
    """An argument came without units, or with units of another dimension."""


class UnknownFormatError(InputError):
    """A file is not of any format that the function reads. The message lists those formats."""


class ImpossibleColumnError(InputError):
    """The values of some column are each in range, but cannot occur together."""


class InputWarning(UserWarning):
    """A result was computed, but a model left its range or a gap in the input was filled.

    This is the base class of all warnings about the input, so one filter catches them all.
    """


class AssumptionWarning(InputWarning):
    """The input does not record something that the result depends on, so a value was assumed.

    The message names the value, and the argument that states it.
    """


class BadValuesWarning(InputWarning):
    """A few values of a field are impossible, so their columns or pixels are NaN and flagged."""


class ModelRangeWarning(InputWarning):
    """A physical model was evaluated outside the range for which it was derived."""


class WindRangeWarning(ModelRangeWarning):
    """The wind speed lies outside the range of a model of the sea surface."""


class MissingDataWarning(InputWarning):
    """All of the input is missing, so the result is all NaN."""


class NoOverlapWarning(MissingDataWarning):
    """Two swaths or grids cover no common ground, so their collocation is all NaN."""


class MeltingLayerWarning(InputWarning):
    """Some columns hold both rain and snow, but no melting layer could be placed between them."""


class SmallSampleWarning(InputWarning):
    """A fit rests on too few samples to be reliable."""


@contextmanager
def prefix_errors_with(path: object) -> Iterator[None]:
    """Begin the message of any `InputError` inside the block with a file's name, unless it does."""
    try:
        yield
    except InputError as error:
        has_prefix = str(error).startswith(f"{path}: ")
        kind = UnknownFormatError if isinstance(error, UnknownFormatError) else InputError
        raise kind(str(error) if has_prefix else f"{path}: {error}") from None
