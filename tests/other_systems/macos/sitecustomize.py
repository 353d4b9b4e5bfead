"""Makes Python on Linux refuse what macOS does. A test puts this folder on PYTHONPATH."""

import resource

_setrlimit = resource.setrlimit


def setrlimit(kind, limits):
    if kind in (resource.RLIMIT_DATA, resource.RLIMIT_AS):
        raise ValueError("current limit exceeds maximum limit")
    _setrlimit(kind, limits)


resource.setrlimit = setrlimit
