"""The error that stands for a fault in what the user gave."""


class InputError(ValueError):
    """Bad input. The message is one line that names the file, the place and the cause."""
