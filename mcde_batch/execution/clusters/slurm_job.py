"""What Slurm itself says of the job that this process runs in.

sbatch passes on the variables of the job in which it is called, and Slurm replaces only those that
the new job has too. So a variable may be another job's, and these functions check it.
"""

import os
import re
import subprocess
from contextlib import suppress
from functools import cache

from mcde_batch.execution.pauses import retry_if_paused


def scontrol_show(*what: str) -> str:
    """Return what `scontrol show` prints. Raises OSError or SubprocessError."""

    def ask() -> bytes:
        command = ["scontrol", "show", *what]
        return subprocess.run(command, capture_output=True, timeout=30, check=True).stdout

    return retry_if_paused(ask).decode(errors="replace")


def job_fields() -> dict[str, str]:
    """Return the job's fields by name: none outside a job, or if Slurm does not answer."""
    job = os.environ.get("SLURM_JOB_ID")
    return _fields_of(job) if job else {}


@cache
def _fields_of(job: str) -> dict[str, str]:
    with suppress(OSError, subprocess.SubprocessError):
        # The last task of an array has the id of the whole array, for which all tasks are listed.
        for line in scontrol_show("--oneliner", "job", job).splitlines():
            if line.startswith(f"JobId={job} "):
                return dict(re.findall(r"(\S+?)=(\S*)", line))
    return {}


def is_plain_job() -> bool:
    """Whether Slurm says that this job is no task of an array."""
    fields = job_fields()
    return bool(fields) and "ArrayJobId" not in fields


def restart_count() -> str:
    """Return how often this job has been requeued."""
    stated = os.environ.get("SLURM_RESTART_COUNT")
    return job_fields().get("Restarts", stated) if stated else "0"
