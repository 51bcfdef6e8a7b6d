"""Keeping a loaded job in step with the code that it runs."""

from dataclasses import replace

from mcde_batch.job.spec import Job
from mcde_batch.solvers.contract import Parameters, UserSolver


def with_solvers_reloaded(job: Job) -> Job:
    """Return the job with its users' solvers hashed anew, in case they were edited.

    That happens in a notebook, between loading a job and running it.
    """
    current: dict[tuple[str, str], Parameters] = {}  # the points of a sweep share one reading
    variants = []
    for variant in job.variants:
        if isinstance(old := variant.parameters, UserSolver):
            if (source := (variant.algorithm, old.origin)) not in current:
                current[source] = old.reload_source()
            settings = {key: getattr(old, key) for key in ("params", *old.settings)}
            variant = replace(variant, parameters=current[source].model_copy(update=settings))
        variants.append(variant)
    return replace(job, variants=tuple(variants))
