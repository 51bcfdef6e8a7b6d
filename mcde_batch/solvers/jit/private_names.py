"""What happens when a new Numba lacks a private name that we use.

The *shortcuts* in `cache.py` and `linking.py` only save time, so they give way to Numba's public
means, with a note. Without anything else, the user is told which versions are known to work.
"""

import inspect
from collections.abc import Callable

from mcde_batch.errors import InputError

OLDEST_NUMBA, NEWEST_NUMBA = "0.61", "0.68"  # that the tests have passed with


class CannotCompile(InputError):
    """A core does not compile with this Numba, so none of its runs can succeed."""


def require_names(owner: object, names: str) -> None:
    """Raise AttributeError if one is missing. To set or override it would silently do nothing."""
    for name in names.split():
        getattr(owner, name)


def require_parameters(function: Callable[..., object], count: int) -> None:
    """Raise TypeError unless the function has so many parameters, with `self`."""
    if len(inspect.signature(function).parameters) != count:
        raise TypeError(f"{function.__qualname__} has other parameters")


def slower_start_note(error: Exception) -> str:
    """Say that a shortcut failed with this error."""
    cause = str(error).strip().partition("\n")[0]
    return (
        f"{_installed()} does not allow one of our shortcuts ({type(error).__name__}: {cause}), "
        f"so starting takes longer; the results are the same. {_known_versions()}"
    )


def compile_failure(what: str, error: Exception) -> str:
    """Say that a core cannot be compiled or loaded at all."""
    cause = f"{type(error).__name__}: {str(error).strip()}"
    return f"cannot compile {what} with {_installed()}: {cause}\n{_known_versions()}"


def _installed() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"Numba {version('numba')}"
    except PackageNotFoundError:
        return "this Numba"


def _known_versions() -> str:
    return (
        f"Numba {OLDEST_NUMBA} to {NEWEST_NUMBA} are known to work: "
        f'pip install "numba=={NEWEST_NUMBA}.*"'
    )
