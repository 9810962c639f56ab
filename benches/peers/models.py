"""The network models on which the programs are compared."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Model:
    network: str
    formula: str
    directed: bool = False

    def folder(self, data: Path) -> Path:
        return data / "networks" / self.network

    def arguments(self, data: Path) -> list:
        """For the `intractable` command."""
        folder = self.folder(data)
        return [folder / "edges.csv", self.formula, "--nodes", folder / "nodes.csv", *["--directed"] * self.directed]


def gwesp(decay: float) -> str:
    return f"gwesp({decay}, fixed=TRUE)"


def matches(*attributes: str) -> str:
    return " + ".join(f"nodematch('{attribute}')" for attribute in attributes)


MODELS = {
    "karate": Model("karate", f"edges + gwdegree(0.2, fixed=TRUE) + {gwesp(0.2)}"),
    "karate-2": Model("karate", f"edges + {gwesp(0.25)}"),
    "kapferer": Model("kapferer-2", f"edges + kstar(2) + {gwesp(0.693147)}"),
    "lazega": Model(
        "lazega",
        f"edges + nodecov('seniority') + nodecov('practice') + {matches('practice', 'gender', 'office')} + {gwesp(0.778)}",
    ),
    "mesa-2": Model("faux-mesa", f"edges + {gwesp(0.25)}"),
    "mesa-3": Model("faux-mesa", f"edges + gwdegree(0.25, fixed=TRUE) + {gwesp(0.25)}"),
    "mesa-homophily": Model("faux-mesa", f"edges + nodefactor('Sex') + {matches('Grade', 'Race')} + {gwesp(0.5)}"),
    "sampson": Model("sampson", f"edges + mutual + {matches('group')} + {gwesp(0.5)}", directed=True),
    "magnolia": Model("faux-magnolia", f"edges + {matches('Grade', 'Race', 'Sex')} + {gwesp(0.25)}"),
    "dixon": Model("faux-dixon", f"edges + mutual + {matches('grade', 'race', 'sex')} + {gwesp(0.1)}", directed=True),
}
