"""The exceptions and the warning of the package."""


class MultipoleError(RuntimeError):
    """A call has failed. The message is the plugin's, or that of LAMMPS, if they refused it."""


class InputError(MultipoleError, ValueError):
    """An argument was refused before LAMMPS started."""


class FormatError(MultipoleError, ValueError):
    """A file is not of the kind that was asked for, or is damaged."""


class MultipoleWarning(UserWarning):
    """There is a result, and a reason to doubt it."""
