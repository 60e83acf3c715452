"""Problems that a user can fix. The window and the command line show them without a traceback."""


class FluxvanError(Exception):
    """The message names the cause and the remedy."""


class ImportProblem(FluxvanError):
    """A file cannot be read as it is."""


class OpenQuestion(ImportProblem):
    """A file can be read in more than one way; the read option named `option` settles it."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


class NotALog(ImportProblem):
    """A file holds nothing to import. In a folder, such a file is passed over."""


class Unclear(OpenQuestion, NotALog):
    """A table whose times or variables only the user can name."""


class CampaignProblem(FluxvanError):
    """The campaign file cannot be opened or changed as asked."""


class SettingsProblem(FluxvanError):
    """A setting is unknown or out of range."""


class MissingInput(FluxvanError):
    """An analysis lacks something that it needs."""


class ExportProblem(FluxvanError):
    """Something cannot be written as asked."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""
