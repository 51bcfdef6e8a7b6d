"""From a job's algorithm entries to its variants: parameters, sweeps and labels."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from mcde_batch import solvers
from mcde_batch.errors import suggestion
from mcde_batch.job.limits import MAX_VARIANTS
from mcde_batch.job.loading.checking import (
    as_mapping,
    report_unknown_key,
    validate_entries,
    with_lowercase_parameters,
)
from mcde_batch.job.loading.document import Entries, Items, Node, Problems, Text, plain_value
from mcde_batch.job.loading.sweeps import rejoin_comma_split_values, swept_values
from mcde_batch.job.loading.user_solvers import (
    USER_SOLVER_KEYS,
    dependencies,
    kind_keys,
    locate_user_solver,
    user_params,
    user_solver_kind,
)
from mcde_batch.job.schema.algorithms import AlgorithmKeys
from mcde_batch.job.schema.fields import PAPER_SPELLINGS
from mcde_batch.job.schema.formulas import Formula
from mcde_batch.job.schema.job import JobKeys
from mcde_batch.job.spec import Variant
from mcde_batch.solvers.contract import Parameters, UserSolver

# The keys that an entry takes from the job, unless it sets them itself.
_SHARED = ("time_limit", "stop_at_omega", "budget", "on_limit")


def read_variants(
    nodes: list[Node], job: JobKeys, folder: Path, problems: Problems
) -> tuple[Variant, ...]:
    """Expand each entry's sweep, and give every variant a label of its own."""
    entries = [(node, *_expand_entry(node, job, folder, problems)) for node in nodes]
    # Entries that would share a name are told apart by the parameters that they set.
    sharing = Counter(variants[0].group for _, variants, _ in entries if variants)
    found: dict[str, Variant] = {}
    for node, variants, settings in entries:
        for variant in variants:
            shown = settings if sharing[variant.group] > 1 else {}
            group = variant.group + _label_suffix(shown.items())
            label = group + _label_suffix(variant.point)
            if label in found:
                problems.add(node.line, f'duplicate algorithm label "{label}"; set `label`')
            found[label] = replace(variant, label=label, group=group, told_apart_by=(*shown,))
    if len(found) > MAX_VARIANTS:
        problems.add(nodes[0].line, f"{len(found):,} algorithms; the limit is {MAX_VARIANTS:,}")
    return tuple(found.values())


def report_missing_time_limits(variants: Iterable[Variant], problems: Problems) -> None:
    """Report each algorithm that cannot run without a time limit, and has none."""
    for variant in variants:
        solver = variant.parameters
        if variant.time_limit:
            continue
        if isinstance(solver, UserSolver) and solver.needs_time_limit:
            problems.add(variant.line, f"{variant.group} asks for its time limit; set `time_limit`")
        elif variant.budget == "time":
            cause = f"under `budget: time` only the clock ends a run of {variant.group}"
            problems.add(variant.line, f"{cause}; set `time_limit`")


@dataclass(frozen=True)
class _Choice:
    """The algorithm that an entry chooses, and the parameters that the entry sets or sweeps."""

    name: str  # in the registry
    default_label: str
    given: Entries
    sweep: Entries
    solver: UserSolver | None = None


def as_entry(node: Node) -> Node:
    """Spell out an entry that is only a name, or only FILE.py:NAME."""
    if isinstance(node, Text):
        return Entries({Text.at("python" if ":" in node else "name", node.line): node})
    return node


def _expand_entry(
    node: Node, job: JobKeys, folder: Path, problems: Problems
) -> tuple[list[Variant], dict[str, str]]:
    """Return an entry's variants, and its settings as words for a label."""
    entries = as_mapping(as_entry(node), "algorithm", problems)
    others = [key for key in entries if key not in AlgorithmKeys.model_fields]
    keys = validate_entries(
        AlgorithmKeys, entries, problems, skip=["params", "sweep", *USER_SOLVER_KEYS, *others]
    )
    assert keys is not None
    if (choice := _choose_algorithm(entries, keys, folder, problems)) is None:
        return [], {}
    given, sweep = choice.given, choice.sweep

    for key in set(given) & set(sweep):
        problems.add(sweep.line_of(key), f'"{key}" is both set and swept; keep one')
    axes = [swept_values(key, values, problems) for key, values in sweep.items()]
    if (points := prod(map(len, axes))) > MAX_VARIANTS:
        problems.add(sweep.line, f"the sweep has {points:,} points; the limit is {MAX_VARIANTS:,}")
        return [], {}

    model = solvers.algorithm(choice.name).parameters
    inherited, formulas_of_job = dict(choice.solver or {}), {}
    if job.evaluations and "evaluations" in model.model_fields:
        if formula := Formula.parse(job.evaluations):
            formulas_of_job["evaluations"] = formula
        else:
            inherited["evaluations"] = job.evaluations
    shared = {key: getattr(keys if key in keys.model_fields_set else job, key) for key in _SHARED}
    depends_on = dependencies(entries, folder, problems) if choice.solver else ()
    variants = []
    for values in product(*axes):
        point = dict(zip(sweep, values, strict=True))
        plain, formulas = _without_formulas(Entries(given | point), model)
        formulas |= {k: one for k, one in formulas_of_job.items() if k not in given | point}
        variant = Variant(
            label="",
            algorithm=choice.name,
            parameters=_validated_parameters(model, plain, inherited, node.line, problems),
            group=keys.label or choice.default_label,
            point=tuple((str(key), _label_text(value)) for key, value in point.items()),
            line=node.line,
            most_runs=keys.runs,
            formulas=tuple(formulas.items()),
            depends_on=depends_on,
            **shared,
        )
        variants.append(variant)
    told_apart_by = given | {k: v for k, v in entries.items() if k in _SHARED and k != "on_limit"}
    settings = {str(key): _label_text(value) for key, value in told_apart_by.items()}
    return variants, {} if keys.label else settings


def _without_formulas(
    given: Entries, model: type[Parameters]
) -> tuple[Entries, dict[str, Formula]]:
    """Set apart the budgets that are given as formulas, such as 1e4*V."""
    parsed = {str(key): Formula.parse(given[key]) for key in given if key in model.budgets}
    formulas = {key: formula for key, formula in parsed.items() if formula}
    return Entries({key: node for key, node in given.items() if key not in formulas}), formulas


def _choose_algorithm(
    entries: Entries, keys: AlgorithmKeys, folder: Path, problems: Problems
) -> _Choice | None:
    """Find the entry's algorithm, and gather its parameters from inside and outside `params`."""
    reserved = [*AlgorithmKeys.model_fields, *kind_keys()]
    loose = Entries({key: value for key, value in entries.items() if key not in reserved})
    given = as_mapping(entries.find("params"), "params", problems)
    sweep = rejoin_comma_split_values(as_mapping(entries.find("sweep"), "sweep", problems))

    if kind := user_solver_kind(entries, problems):
        if (solver := locate_user_solver(kind, entries, folder, problems)) is None:
            return None
        for key in [key for key in loose if key not in solver.settings]:
            if close := get_close_matches(key, [*solver.settings, *reserved], n=1, cutoff=0.8):
                problems.add(key.line, f'unknown key "{key}" (did you mean "{close[0]}"?)')
            else:
                cause = f'unknown key "{key}"; a solver\'s own keys go under `params`'
                problems.add(key.line, cause)
            del loose[key]
        return _Choice(
            kind, solver.default_label, _merge_parameters(given, loose, problems), sweep, solver
        )

    name = keys.name or "de"
    if name not in solvers.ALGORITHMS:
        hint = suggestion(name, solvers.ALGORITHMS)
        if name in kind_keys():
            hint = f"; that is a key, as in `{name}: …`"
        problems.add(entries.line_of("name"), f'unknown algorithm "{name}"{hint}')
        return None
    for key in (key for key in entries if key in USER_SOLVER_KEYS):
        problems.add(key.line, f"`{key}` is for a solver of your own, and {name} is built in")
    loose = with_lowercase_parameters(loose, problems)
    given = _merge_parameters(with_lowercase_parameters(given, problems), loose, problems)
    known = solvers.algorithm(name).parameters.model_fields
    for key in [key for key in given if key not in known]:
        _report_unknown_parameter(key, name, key in loose, problems)
        del given[key]
    return _Choice(name, name, given, with_lowercase_parameters(sweep, problems))


def _merge_parameters(given: Entries, loose: Entries, problems: Problems) -> Entries:
    """Join the parameters inside and outside `params`, and report any that is in both."""
    for key in set(given) & set(loose):
        problems.add(given.line_of(key), f'duplicate key "{key}" (also outside `params`)')
    return Entries(given | loose)


def _report_unknown_parameter(
    key: Text, name: str, outside_params: bool, problems: Problems
) -> None:
    """Report a key that the algorithm lacks, and name another algorithm that has it."""
    fields = {each: solvers.algorithm(each).parameters.model_fields for each in solvers.ALGORITHMS}
    if owner := next((each for each in fields if key in fields[each]), None):
        cause = f'"{key}" is a parameter of {owner}, and the algorithm here is {name}'
        problems.add(key.line, f"{cause} (which has {', '.join(fields[name])})")
    else:
        beside = [*AlgorithmKeys.model_fields, *solvers.EXTERNAL] if outside_params else []
        report_unknown_key(key, [*fields[name], *beside], problems)


def _validated_parameters(
    model: type[Parameters],
    given: Entries,
    inherited: dict[str, Any],
    line: int | None,
    problems: Problems,
) -> Parameters:
    """Return an algorithm's parameters: the given keys, checked, over the inherited values."""
    if issubclass(model, UserSolver):
        theirs = Entries({k: v for k, v in given.items() if k not in model.settings})
        given = Entries({k: v for k, v in given.items() if k in model.settings})
        inherited = inherited | {"params": inherited["params"] | user_params(theirs, problems)}
    given.line = line
    checked = validate_entries(model, given, problems, inherited=inherited)
    assert checked is not None  # whatever is required is inherited
    if isinstance(checked, UserSolver) and (fault := checked.fault_in_params()):
        problems.add(theirs.line_of(fault.keys[0]) or line, str(fault))
    return checked


def _label_suffix(settings: Iterable[tuple[str, str]]) -> str:
    return "".join(f" {key}={value}" for key, value in settings)


def _label_text(node: Node) -> str:
    """Return a parameter's value as an algorithm's label shows it."""
    if isinstance(node, Items):
        return f"({','.join(map(_label_text, node))})"
    if isinstance(node, Entries) or not node.isprintable():
        return json.dumps(plain_value(node))
    return "null" if plain_value(node) is None else str(node)


def read_overrides(
    given: Entries, variants: tuple[Variant, ...], problems: Problems
) -> tuple[dict[str, Any], ...]:
    """Split a graph's `params` among the variants: each takes the keys that it has."""
    overrides, known = [], set()
    for variant in variants:
        parameters = variant.parameters
        keys = _overridable_keys(variant, variants)
        spelt = (
            given
            if isinstance(parameters, UserSolver)
            else with_lowercase_parameters(given, problems)
        )
        mine = Entries({key: value for key, value in spelt.items() if key in keys})
        # Checked on top of the algorithm's own settings, for the rules across parameters.
        settings = {key: getattr(parameters, key) for key in parameters.model_fields_set}
        plain, formulas = _without_formulas(mine, type(parameters))
        settings = {key: value for key, value in settings.items() if key not in formulas}
        checked = _validated_parameters(type(parameters), plain, settings, given.line, problems)
        if isinstance(checked, UserSolver):
            changed = ["params", *(key for key in mine if key in checked.settings)]
        else:
            changed = list(mine)
        update = {str(key): getattr(checked, key) for key in changed} | formulas
        known |= keys
        for key in [key for key in mine if key in dict(variant.point)]:
            problems.add(key.line, f'"{key}" is swept, so a graph cannot override it')
        for key in [key for key in mine if key in variant.told_apart_by]:
            cause = f'overriding "{key}" would make the label "{variant.label}" untrue'
            problems.add(key.line, f"{cause}; give that algorithm a `label`")
        overrides.append(update)
    for key in given if variants else ():
        if not known:
            cause = f'unknown key "{key}"; give it a default under the algorithm\'s `params`'
            problems.add(key.line, cause)
        elif key not in known:
            report_unknown_key(key, sorted(known), problems)
    return tuple(overrides)


def _overridable_keys(variant: Variant, variants: tuple[Variant, ...]) -> set[str]:
    """Return the keys by which a graph can set this variant's parameters."""
    if not isinstance(solver := variant.parameters, UserSolver):
        fields = type(solver).model_fields
        return {*fields, *(key for key, plain in PAPER_SPELLINGS.items() if plain in fields)}
    # A function with **params shows no names, so take all that any entry of the job gives it.
    keys = {*solver.settings, *solver.known_params}
    for other in variants:
        if isinstance(other.parameters, UserSolver) and other.parameters.origin == solver.origin:
            keys |= set(other.parameters.params)
    return keys
