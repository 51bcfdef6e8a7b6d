"""The commands that work on graphs, with no job."""

from collections.abc import Callable
from dataclasses import Field, fields
from typing import Any

import click

from mcde_batch.commands.flags.terminal import backend_option, reserve_stdout, say
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.weights.choice import CHOICES


def _reading_flag(option: Field[Any]) -> Callable[..., Any]:
    """Make the flag for a field of `ReadOptions`, which checks the value later."""
    flag, facts = "--" + option.name.replace("_", "-"), option.metadata
    sentence = f"{facts['help'][0].upper()}{facts['help'][1:]}."
    if facts["written_as"] is bool:
        return click.option(flag, is_flag=True, help=sentence)
    return click.option(flag, metavar=facts["metavar"], help=sentence)


def _graph_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the argument GRAPH and its flags. All but `as_json` are keywords of `open_graph`."""
    options = (
        click.argument("graph"),
        *map(_reading_flag, fields(ReadOptions)),
        click.option("--weights", metavar="SOURCE", help=f"Vertex weights: {CHOICES}."),
        click.option("--complement", is_flag=True, help="Swap edges and non-edges."),
        click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    )
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@click.option(
    "--algorithm",
    metavar="NAME",
    help="memetic (the default), exact, de, another name, or FILE.py:NAME.",
)
@click.option(
    "--optimiser",
    "--optimizer",
    "optimiser",
    metavar="FILE.py:NAME",
    help="Your optimiser; it needs --set evaluations=N.",
)
@click.option("--command", metavar="TEXT", help='Your program, such as "./solver {graph} {seed}".')
@click.option("--seed", type=int, default=0, metavar="S", help="A record's seed replays its run.")
@click.option("--time-limit", metavar="SECONDS", help="Stop after so long; 10:30 is min:sec.")
@click.option("--target", type=int, metavar="K", help="Stop at a clique of this size or weight.")
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Set a parameter.")
@click.option(
    "--all", "lists_all", is_flag=True, help="Prove ω, and list every largest or heaviest clique."
)
@click.option(
    "--most",
    type=click.IntRange(1),
    metavar="N",
    help="With --all, list at most N.  [default: 1000]",
)
@backend_option
@_graph_options
def solve(
    graph: str,
    algorithm: str | None,
    optimiser: str | None,
    command: str | None,
    seed: int,
    time_limit: str | None,
    target: int | None,
    settings: tuple[str, ...],
    lists_all: bool,
    most: int | None,
    backend: Any,
    as_json: bool,
    **reading: Any,
) -> None:
    """Make one run on a file, or on a graph such as queen6_6 or brock200_2."""
    from mcde_batch.commands.graph_argument import open_graph
    from mcde_batch.commands.solve import (
        all_cliques,
        choose_algorithm,
        describe_run,
        parse_settings,
        solve_once,
        time_limit_of,
    )

    if most and not lists_all:
        raise click.UsageError("--most limits the list of --all")
    if lists_all and (
        optimiser or command or target or algorithm not in (None, all_cliques.PROVER)
    ):
        raise click.UsageError(
            "--all needs a proof by exact, so it takes no other solver or --target"
        )
    algorithm = all_cliques.PROVER if lists_all else algorithm
    entry = choose_algorithm(algorithm, optimiser=optimiser, command=command)
    given = parse_settings(settings)
    made = open_graph(graph, say=say, **reading)
    if as_json and made.graph.read_as:
        say(f"read as {made.graph.read_as}")
    stdout = reserve_stdout()
    record = solve_once(
        made.graph, entry, given, seed, time_limit, target, backend, say, say, "debuggable"
    )
    if not lists_all:
        click.echo(record.to_json() if as_json else describe_run(record, made, entry), stdout)
        return
    listing = all_cliques.Listing(made.graph, record, most or 1000, time_limit_of(time_limit))
    if as_json:
        click.echo(all_cliques.listing_as_json(listing), stdout)
        return
    for line in all_cliques.listing_as_lines(listing, made):
        click.echo(line, stdout)


@click.command()
@_graph_options
def info(graph: str, as_json: bool, **reading: Any) -> None:
    """Show a graph's size, its ω, and where ω comes from."""
    from mcde_batch.commands.graph_argument import open_graph
    from mcde_batch.commands.info import describe_graph

    click.echo(describe_graph(open_graph(graph, say=say, **reading), as_json, say))


@click.command()
@click.argument("names", metavar="NAME...", nargs=-1)
@click.option("--list", "only_list", is_flag=True, help="Only show the graphs, or all of them.")
def fetch(names: tuple[str, ...], only_list: bool) -> None:
    """Download benchmark graphs into the cache, for use offline.

    A NAME is a graph such as brock200_2, a glob such as "frb30-*", a job file, or a suite: dimacs,
    bhoslib, colouring or sloane. MCDE_MIRROR names the URL or folder to fetch from, and MCDE_CACHE
    the folder to keep the files in.
    """
    from mcde_batch.commands.fetch import fetch_graphs, list_graphs

    click.echo(list_graphs(names) if only_list else fetch_graphs(names, say))


COMMANDS = (solve, info, fetch)
