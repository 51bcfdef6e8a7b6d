"""The named settings. Each is `de` with other defaults, as `docs/de.md` lists them."""

from typing import Any, ClassVar

from mcde_batch.graphs.graph import Size
from mcde_batch.solvers.de import make_de_algorithm
from mcde_batch.solvers.de.parameters import DeParameters

_PBEST_WITH_ARCHIVE = {"strategy": "current-to-pbest/1", "archive": True, "limit": None}


class Jde(DeParameters):
    """Brest, Greiner, Bošković, Mernik and Žumer, 2006."""

    preset: ClassVar[dict[str, Any]] = {"adapt": "jde", "np": 100, "limit": None}


class Jade(DeParameters):
    """Zhang and Sanderson, 2009, with the archive."""

    preset: ClassVar[dict[str, Any]] = {
        **_PBEST_WITH_ARCHIVE,
        "adapt": "jade",
        "np": 100,
        "p": (0.05, 0.05),
    }


class Shade(DeParameters):
    """Tanabe and Fukunaga, 2013."""

    preset: ClassVar[dict[str, Any]] = {
        **_PBEST_WITH_ARCHIVE,
        "adapt": "shade",
        "np": 100,
        "memory": 100,
        "p": (0.02, 0.2),
    }


class Lshade(DeParameters):
    """Tanabe and Fukunaga, 2014."""

    preset: ClassVar[dict[str, Any]] = {
        **_PBEST_WITH_ARCHIVE,
        "adapt": "lshade",
        "final_np": 4,
        "memory": 6,
        "p": (0.11, 0.11),
        "archive_size": 2.6,
    }

    def default_np(self, graph: Size) -> int:
        return 18 * graph.vertices


class DePlus(DeParameters):
    """Ours: a small population whose every new vector climbs, and is kept from settling early."""

    preset: ClassVar[dict[str, Any]] = {
        "np": 8,
        "f": (1.0, 1.3),
        "init": "sparse",
        "limit": None,
        "restart": 2,
        "regularise": 0.27,
        "ascent": 64,
        "step": 2.2,
        "line_search": True,
        "fatigue": 1.1,
        "crowding": 3.0,
    }


JDE = make_de_algorithm("jde", Jde)
JADE = make_de_algorithm("jade", Jade)
SHADE = make_de_algorithm("shade", Shade)
LSHADE = make_de_algorithm("lshade", Lshade)
DE_PLUS = make_de_algorithm("de-plus", DePlus)
