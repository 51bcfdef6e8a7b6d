"""Calling a user's function with what it asks for, and explaining the common slips."""

import copy
import inspect
import re
from difflib import get_close_matches
from typing import Any

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import SetupError, Stop
from mcde_batch.solvers.external.loading import load_function
from mcde_batch.solvers.external.sources import FILLED_IN, Code
from mcde_batch.solvers.simplex.evaluator import Problem

# What NumPy, and the libraries that pass a seed on to it, say of one above 32 bits.
_SEED_TOO_LARGE = re.compile(
    r"seed must be between 0 and 2\*\*32|random_state.*4294967295", re.IGNORECASE
)
# What Python and libraries say of a name that they do not know.
_UNKNOWN_NAME = re.compile(
    r"(unexpected|unknown|invalid|not a valid|unrecogni[sz]ed) (key|option|parameter|argument)",
    re.IGNORECASE,
)
# By id, since a callable need not be hashable. Each entry holds its function, so no id is reused.
_signatures: dict[int, tuple[Any, inspect.Signature, dict[str, inspect.Parameter]]] = {}


def call_user_function(code: Code, subject: Graph | Problem, seed: int, stop: Stop) -> Any:
    """Return `function(subject, seed, **params)`.

    A mistake that would fail every run raises SetupError.
    """
    function = load_function(code)
    signature, named = _signature_of(function)
    keywords = {  # one run must not change what the next is given
        name: copy.deepcopy(value) if isinstance(value, list | dict) else value
        for name, value in code.params.items()
    }
    for name in ("params", "parameters"):
        if name in named and name not in keywords:
            keywords = {name: keywords}
    for name, value in (("time_limit", stop.time_limit), ("target", stop.target)):
        if name in named:
            keywords.setdefault(name, value)
    arguments: list[Any] = [subject]
    if "seed" in named and named["seed"].kind != inspect.Parameter.POSITIONAL_ONLY:
        if "seed" in keywords:
            raise SetupError('"seed" cannot be a parameter; each run has its own, from the job\'s')
        keywords["seed"] = seed
    else:
        arguments.append(seed)

    try:
        return function(*arguments, **keywords)
    except Exception as error:
        if mismatch := _signature_mismatch(code, signature, arguments, keywords):
            raise SetupError(mismatch) from None
        if advice := _explain_exception(code, subject, seed, error):
            raise SetupError(advice) from error
        raise


def _signature_of(function: Any) -> tuple[inspect.Signature, dict[str, inspect.Parameter]]:
    """Return its signature and named parameters. Working them out takes longer than a tiny run."""
    if id(function) not in _signatures:
        signature = inspect.signature(function)
        named = {name: p for name, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD}
        _signatures[id(function)] = function, signature, named
    return _signatures[id(function)][1:]


def _signature_mismatch(
    code: Code, signature: inspect.Signature, arguments: list[Any], keywords: dict[str, Any]
) -> str | None:
    """Say why the function cannot be called with these arguments, if it cannot."""
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        takes_any = any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values())
        choices = [name for name in list(signature.parameters)[1:] if name not in FILLED_IN]
        for name in code.params:
            if name in keywords and name not in signature.parameters and not takes_any:
                close = get_close_matches(name, choices, n=1)
                hint = f'did you mean "{close[0]}"?' if close else f"it has {_listed(choices)}"
                return f'{code.function} has no parameter "{name}" ({hint})'
        names = _listed(list(signature.parameters))
        return f"cannot call {code.function}({names}) with two arguments and `params`: {error}"
    return None


def _listed(names: list[str]) -> str:
    return ", ".join(names) or "none"


def _explain_exception(
    code: Code, subject: Graph | Problem, seed: int, error: Exception
) -> str | None:
    """Explain an exception from inside the function, if every run is sure to raise it too."""
    said = str(error).partition("\n")[0]
    if seed >= 2**32 and _SEED_TOO_LARGE.search(said):
        return (
            "a run's seed has up to 53 bits, and np.random.seed takes 32; write "
            "rng = np.random.default_rng(seed), or np.random.seed(seed % 2**32)"
        )
    if _UNKNOWN_NAME.search(said):  # the function handed its **params on to a library
        for name in code.params:
            if name in re.findall(r"\w+", said) and name not in code.known_params:
                return f'the parameter "{name}" was refused: {said}'
    if isinstance(error, KeyError) and isinstance(wanted := next(iter(error.args), None), str):
        unnamed = [name for name in code.params if name not in code.known_params]
        if wanted not in code.params and (close := get_close_matches(wanted, unnamed, 1, 0.75)):
            return f'{code.function} asks for "{wanted}", and its parameter is spelt "{close[0]}"'
    lacking = error.name if isinstance(error, AttributeError) and error.obj is subject else None
    if isinstance(subject, Graph):
        if "'Graph' object is not callable" in said or (lacking and hasattr(Problem, lacking)):
            return f"{code.function} expects a problem; give it as `optimiser`, not as `python`"
    elif lacking and hasattr(subject.graph, lacking):
        return f"write problem.graph.{lacking}, or give {code.function} as `python` for a graph"
    return None
