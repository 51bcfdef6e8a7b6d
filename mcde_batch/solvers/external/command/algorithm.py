"""One run of a program: from its arguments to its answer."""

import math
from itertools import takewhile
from pathlib import Path
from typing import Any

from mcde_batch.errors import RunError
from mcde_batch.graphs.graph import Graph
from mcde_batch.platforms.processes import describe_exit_code, is_crash_code
from mcde_batch.solvers.contract import (
    Algorithm,
    Answer,
    Backend,
    SetupError,
    Stop,
    TimedOut,
    objective_of_score,
)
from mcde_batch.solvers.external.command.arguments import fill_placeholders, placeholders
from mcde_batch.solvers.external.command.graph_files import GraphFiles
from mcde_batch.solvers.external.command.graph_formats import GRAPH_FORMS
from mcde_batch.solvers.external.command.interpreter import fault_in_first_line, fault_in_line_ends
from mcde_batch.solvers.external.command.launcher import Ending, Launch
from mcde_batch.solvers.external.command.output import Output
from mcde_batch.solvers.external.command.parameters import Command, resolve
from mcde_batch.solvers.external.command.running import launcher_of_this_thread, release
from mcde_batch.solvers.external.digests import file_digest
from mcde_batch.solvers.external.grace import grace_seconds
from mcde_batch.solvers.external.seeds import short_seed

_NOT_FOUND = 127  # the exit code of `env`


def solve(graph: Graph, command: Command, seed: int, stop: Stop, backend: Backend) -> Answer:
    """Run the program once on the graph, and return the clique that it printed."""
    output = Output(graph, command.first_vertex, stop, command.output)
    with launcher_of_this_thread() as launcher:
        values = command.params | _graph_paths(graph, command, launcher.graph_files)
        ending = launcher.run(
            _make_launch(graph, command, values, seed, stop), output, stop.cancelled
        )
    try:
        clique = _final_clique(output, ending, command, stop)
    except SetupError:
        raise
    except RunError as error:
        # `env` starts, and only then fails to find the interpreter that it is given.
        if ending.code == _NOT_FOUND and (
            fault := fault_in_first_line(command.program, command.folder)
        ):
            raise SetupError(f"cannot start {command.program}: {fault}") from None
        cause = str(error)
        if ending.code and (fault := fault_in_line_ends(command.program)):
            cause += f"; {fault}"
        if lines := output.last_errors():
            joint = "\n  " if "\n" in cause else ". "
            cause = "\n    ".join([f"{cause}{joint}Its standard error ends:", *lines])
        if isinstance(error, TimedOut):
            raise TimedOut(cause, error.caution) from None
        raise RunError(cause) from None
    warnings = (
        output.misreading_warning(clique, ending.cut_short),
        output.pattern_warning(ended_in_time=not stop.due()),
    )
    score = graph.score(clique)
    return Answer(
        clique,
        objective_of_score(score, graph.is_weighted),
        output.steps,
        output.trace(score),
        optimal=output.claims_proof,
        caution="\n".join(filter(None, warnings)),
        own_seconds=output.own_seconds,
    )


def _make_launch(
    graph: Graph, command: Command, values: dict[str, Any], seed: int, stop: Stop
) -> Launch:
    """Fill in the command's placeholders, and set when it is asked to end and when it is killed."""
    limit = stop.time_limit or math.inf
    total = graph.vertices if graph.weights is None else int(graph.weights.sum())
    values = values | {
        "seed": short_seed(seed),
        "seconds": f"{limit:f}".rstrip("0").rstrip("."),  # 10 and not 10.0, for a C int
        "target": stop.target or total,  # no clique scores more, so it stops nothing early
    }
    arguments = [
        command.program,
        *(fill_placeholders(word, values) for word in command.arguments[1:]),
    ]
    # A program that keeps the limit itself starts its clock after ours, and prints at the end.
    grace = grace_seconds(limit)
    ask_after = limit + grace / 2 if command.needs_time_limit else limit
    stdin = str(values[command.stdin]) if command.stdin else None
    return Launch(arguments, command.folder, ask_after, limit + grace, stdin)


def _final_clique(output: Output, ending: Ending, command: Command, stop: Stop) -> tuple[int, ...]:
    """Return the program's last answer. Raise RunError if it failed, or printed none."""
    if ending.cut_short:
        failed = is_crash_code(ending.code)
    else:
        failed = ending.code != 0
        output.read(b"\n")  # it ended by itself, so its last line is whole even with no newline
    if failed and not output.has_reached_target:
        raise RunError(f"the program ended with {describe_exit_code(ending.code)}")
    if clique := output.clique():
        return clique
    expected = 'expected a line of vertices, such as "3 7 12", or a pattern under a job\'s `output`'
    if command.output.clique:
        expected = "no line gave vertices by output.clique"
    if not (ending.cut_short or stop.due()):
        raise RunError(output.with_last_output(f"the program printed no answer; {expected}"))
    # It may have had a clique, and only have kept it in a buffer or printed it in another way.
    advice = "print each better clique on a line, and flush it, as with fflush(stdout)"
    caution = (
        f"a run timed out with no output. A program that finds cliques on its way must {advice}"
    )
    if output.has_printed:
        caution = output.with_last_output(f"a run timed out; {expected}")
        advice = output.with_last_output(f"{advice}; {expected}")
    raise TimedOut(f"the program had printed no answer by its time limit; {advice}", caution)


def _graph_paths(graph: Graph, command: Command, files: GraphFiles) -> dict[str, Any]:
    """Return the file for each of the graph's placeholders that the command asks for."""
    try:
        return {
            name: files.path_of(graph, GRAPH_FORMS[name]) for name in command.graph_placeholders
        }
    except OSError as error:
        cause = f"cannot write the graph's file in {files.folder.parent}: {error.strerror}"
        raise RunError(f"{cause}; TMPDIR chooses the place") from None


def _set_up(graph: Graph, command: Command, backend: Backend) -> None:
    """Check the program, start its launcher and write the graph's file, before the clock starts."""
    _check_program_unchanged(command)
    with launcher_of_this_thread() as launcher:
        _graph_paths(graph, command, launcher.graph_files)


def _check_program_unchanged(command: Command) -> None:
    """Raise RunError if this worker lacks the program, or has another version of it.

    Another program's runs must not be stored as those of the one that the driver hashed.

    The code is the program and any file before the first placeholder, as in `python tabu.py`.
    A later file may be one that the program writes, unless `depends_on` lists it.
    """
    program, *others = takewhile(lambda word: not placeholders([word]), command.arguments)
    watched = [*(name for name in others if name in command.files), *command.depends_on]
    paths = {name: Path(command.folder, name) for name in watched}
    digests = command.files | command.depends_on
    for name, path in (paths | {program: Path(command.program)}).items():
        if not path.is_file():
            raise RunError(f"this worker cannot see {path}; a program must be on a shared disk")
        if file_digest(path) != digests[name]:
            raise RunError(f"{path} is not as it was when the job was loaded; run the job again")


ALGORITHM = Algorithm(
    name="command",
    revision=1,
    unit="own units",
    backends=("numba", "numpy"),
    parameters=Command,
    resolve=resolve,
    seconds=lambda graph, command: 1.0,
    memory=lambda graph, command: 0,
    warm=lambda backend: None,
    solve=solve,
    starts_a_program=True,
    locate=Command.locate,
    set_up=_set_up,
    release=release,
    has_kernels=False,
    handles_weights=True,  # but for the formats that `resolve` refuses
)
