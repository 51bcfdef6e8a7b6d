"""The keys of an entry under `graphs`."""

import dataclasses
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, create_model

from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.job.limits import MAX_FAMILY
from mcde_batch.job.schema.fields import (
    RUNS_HELP,
    TIME_HELP,
    WEIGHTS_HELP,
    Keys,
    OneLine,
    Runs,
    Seconds,
    Size,
    WeightsValue,
    split_if_text,
)


class PublishedKeys(Keys):
    """Figures that were reported elsewhere for a graph, to be compared with the job's."""

    min: Size | None = Field(None, description="the smallest clique reported, from 1 up")
    max: Size | None = Field(None, description="the largest clique reported, from 1 up")
    ns: int = Field(ge=0, description="the successful runs reported, from 0 up")
    runs: int = Field(20, ge=1, le=10_000, description="the runs made there, from 1 to 10,000")


_Probability = Annotated[float, Field(ge=0, le=1)]
_FromZero = Annotated[int, Field(ge=0)]
_SeedCount = Annotated[int, Field(ge=1, le=MAX_FAMILY)]
_NOT_EMPTY = Field(min_length=1)


class GnpKeys(Keys):
    """A random graph G(n, p), with an optional planted clique. Lists give every combination."""

    n: Size | Annotated[list[Size], _NOT_EMPTY] = Field(
        description="the number of vertices, from 1 up, or a list of them"
    )
    p: _Probability | Annotated[list[_Probability], _NOT_EMPTY] = Field(
        description="the probability of an edge, from 0 to 1, or a list of them"
    )
    planted: _FromZero | Annotated[list[_FromZero], _NOT_EMPTY] = Field(
        0, description="the size of the clique to plant, from 0 to n, or a list of them"
    )
    seed: _FromZero = Field(0, description="the graph's own seed, a whole number from 0 up")
    seeds: _SeedCount | Annotated[list[_FromZero], _NOT_EMPTY] = Field(
        1, description="how many graphs to draw, with the seeds from `seed` up, or a list of seeds"
    )


def _reading_key(option: dataclasses.Field[Any]) -> tuple[Any, Any]:
    """Return the type and the pydantic field of the key for a field of `ReadOptions`."""
    written_as, meaning = option.metadata["written_as"], option.metadata["help"]
    if written_as is bool:
        return bool, Field(False, description=f"true or false: {meaning}")
    if option.name == "threshold":
        written_as |= Annotated[list[float], Field(min_length=1)]
        meaning += ", or a list of them for a graph each"
    return written_as | None, Field(None, description=meaning)


_READING_FIELDS: dict[str, Any] = {o.name: _reading_key(o) for o in dataclasses.fields(ReadOptions)}
_ReadingKeys: Any = create_model("ReadingKeys", __base__=Keys, **_READING_FIELDS)


class GraphKeys(_ReadingKeys):  # type: ignore[misc]
    """An entry under `graphs`: where its graphs come from, and what holds for them alone."""

    file: OneLine | None = Field(None, description="a file or glob, relative to the job file")
    name: OneLine | None = Field(None, description="a graph's name, such as brock200_2 or queen6_6")
    suite: OneLine | None = Field(None, description="dimacs, bhoslib, colouring or sloane")
    only: OneLine | Annotated[list[OneLine], Field(min_length=1)] | None = Field(
        None, description='which graphs of the suite: a name, a glob such as "brock*", or a list'
    )
    family: OneLine | None = Field(None, description="a family name such as queen6_6")
    chain: Annotated[
        Annotated[list[Size], Field(min_length=2)] | None,
        BeforeValidator(split_if_text, json_schema_input_type=list[Size] | str),
    ] = Field(None, description="two or more part sizes, such as [3, 3, 4]")
    gnp: GnpKeys | None = Field(None, description="a random graph, such as {n: 500, p: 0.5}")
    graph: OneLine | None = Field(
        None, description="a file or a name; from Python also a NetworkX graph, matrix or DataFrame"
    )
    label: OneLine | None = Field(None, description="the row's name")
    complement: bool = Field(False, description="true or false: swap edges and non-edges")
    weights: WeightsValue = Field(None, description=WEIGHTS_HELP)
    omega: Size | None = Field(
        None,
        description="the clique number or the greatest weight, a whole number from 1 up",
    )
    runs: Runs | None = Field(None, description=RUNS_HELP)
    time_limit: Seconds = Field(None, description=TIME_HELP)
    group: OneLine | None = Field(None, description="the name of its row under `rows: groups`")
    params: dict[str, Any] = Field({}, description="parameters for this graph, such as {np: 200}")
    published: PublishedKeys | None = Field(
        None, description="figures to compare with, such as {min: 7, max: 7, ns: 20, runs: 20}"
    )
