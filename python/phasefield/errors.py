"""What the package raises, and what it warns of."""


class Error(Exception):
    """Something that the user can mend."""


class RunError(Error):
    """The program refused its input or failed. The text is its own message."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


class RunWarning(UserWarning):
    """A warning of the program: the result may be wrong or incomplete."""
