"""The errors that tailcast raises on purpose."""


class InputError(ValueError):
    """A file, a series or a setting cannot be used. The message says where and why."""


class MissingDataError(InputError):
    """A paper's market data are not in the data folder. The message says how to get them."""


class FitError(RuntimeError):
    """No usable estimate exists for this sample."""
