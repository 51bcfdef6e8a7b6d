import re
import shlex

import pytest
import yaml

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.reading import read_graphs

ADVICE = r"\(V = (\S+), E = (\S+)\)\n +(--.*) \(in a job, (.*)\)"


class Reader:
    """Reads content as a file, and describes the graph in the file's own labels."""

    def __init__(self, folder):
        self.folder = folder

    def all(self, content, name="graph.txt", format=None, **options):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graphs(path, ReadOptions.parse(format=format, **options))

    def __call__(self, content, name="graph.txt", format=None, **options):
        (graph,) = self.all(content, name, format, **options)
        return graph

    def edges(self, content, name="graph.txt", format=None, **options):
        return self.described(self(content, name, format, **options))

    @staticmethod
    def described(graph):
        """Return `a-b b-c z`: the edges, then the isolated vertices."""
        names = [str(label) for label in graph.labels]
        edges = ["-".join(sorted([names[u], names[v]])) for u, v in graph.edge_array()]
        alone = [name for name, degree in zip(names, graph.degrees, strict=True) if not degree]
        return " ".join(sorted(edges) + sorted(alone))

    def refusal(self, content, name="graph.txt", format=None, **options):
        with pytest.raises(InputError) as caught:
            self.all(content, name, format, **options)
        assert caught.value.file == self.folder / name
        return caught.value

    def advised(self, content, name="graph.txt", **options):
        """Follow each piece of advice in a refusal. Return the edges it gives, by its flags."""
        cause = self.refusal(content, name, **options).cause
        found = {}
        for vertices, edges, flags, keys in re.findall(ADVICE, cause):
            said = yaml.safe_load(f"{{{keys}}}")
            # The flags say what the keys say.
            words = shlex.split(flags.replace("--drop-zero-weights", "--drop-zero-weights 1"))
            pairs = zip(words[::2], words[1::2], strict=True)
            by_flags = {flag[2:].replace("-", "_"): value for flag, value in pairs}
            if "drop_zero_weights" in by_flags:
                by_flags["drop_zero_weights"] = True
            assert ReadOptions.parse(**by_flags) == ReadOptions.parse(**said)
            graph = self(content, name, **said)
            assert (f"{graph.vertices:,}", f"{graph.edges:,}") == (vertices, edges)
            # The same key on every system, though Windows quotes otherwise.
            found[shlex.join(shlex.split(flags))] = self.described(graph)
        return found


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    return Reader(tmp_path_factory.mktemp("graphs"))
