"""Keeping Dask's log, which it sends to standard error on import, off the user's screen."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock

_NAMES = ("distributed", "distributed.client", "tornado", "asyncio", "bokeh")

# Jobs on several threads share the loggers. The first diverts them, and the last puts them back.
_lock = Lock()
_ours: list[logging.Handler] = []
_before: dict[logging.Logger, tuple[list[logging.Handler], bool]] = {}


@contextmanager
def dask_logging_to(handler: logging.Handler) -> Iterator[None]:
    """Send Dask's warnings to this handler, and not to standard error, during the block."""
    import distributed  # noqa: F401

    handler.setLevel(logging.WARNING)
    with _lock:
        for logger in map(logging.getLogger, _NAMES):
            if not _ours:
                _before[logger] = logger.handlers, logger.propagate
            logger.handlers, logger.propagate = [*_ours, handler], False
        _ours.append(handler)
    try:
        yield
    finally:
        with _lock:
            _ours.remove(handler)
            for logger, state in _before.items():
                logger.handlers, logger.propagate = (list(_ours), False) if _ours else state
        handler.close()


class LogFile(logging.FileHandler):
    """A log whose own failures never end the job."""

    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is reported by the journal, in better words."""

    def close(self) -> None:
        with suppress(OSError):
            super().close()
