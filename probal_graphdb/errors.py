"""The errors that users see. Each message names the place, the cause and the way out."""


class ProbalError(Exception):
    """The root of every error that this package raises on purpose."""

    exit_status = 1


class InputError(ProbalError, ValueError):
    """A file, an option or an argument cannot be used as given."""

    exit_status = 2


class UnavailableError(ProbalError):
    """The database or a web service cannot be reached, or cannot do the work now."""

    exit_status = 3
