"""The JSON Schema of a job file, for editors: `python -m mcde_batch.job.schema.json_schema`."""

import json
from collections import defaultdict
from typing import Any

from mcde_batch import solvers
from mcde_batch.job.schema.fields import KIND_SPELLINGS, PAPER_SPELLINGS
from mcde_batch.job.schema.job import JobKeys
from mcde_batch.solvers.contract import UserSolver

Schema = dict[str, Any]
_NOTES = (
    "default",
    "description",
    "title",
)  # they tell an editor about a key, and rule out nothing
_FORMULA = {"type": "string", "pattern": "[VE]"}


def json_schema() -> Schema:
    """Return the schema of a whole job."""
    schema = JobKeys.model_json_schema()
    algorithm = schema["$defs"]["AlgorithmKeys"]["properties"]
    algorithm["name"] = {"enum": list(solvers.ALGORITHMS), "description": "a built-in algorithm"}

    versions: dict[str, dict[str, Schema]] = defaultdict(dict)  # by key, and then by algorithm
    for name in (*solvers.ALGORITHMS, *solvers.EXTERNAL):
        model = solvers.algorithm(name).parameters
        own = model.model_json_schema()
        keys = list(own["properties"])
        if issubclass(model, UserSolver):
            described = f"your own solver: {model.expected}"
            algorithm[name] = {"type": ["string", "array"], "description": described}
            keys = list(model.settings)
        else:
            schema["$defs"] |= own.get("$defs", {})
        for key in keys:
            versions[key][name] = own["properties"][key]
            if key in model.budgets:
                versions[key][name]["anyOf"].append(_FORMULA)
    algorithm |= {key: _merged_key_schema(by_algorithm) for key, by_algorithm in versions.items()}
    spellings = PAPER_SPELLINGS | KIND_SPELLINGS
    algorithm |= {spelling: algorithm[key] for spelling, key in spellings.items()}

    # An editor's YAML parser sees a number in `label: 1.10`, which the job reads as text.
    for mapping in (schema, *schema["$defs"].values()):
        for key in {"label", "id", "title", "group"} & set(mapping.get("properties", ())):
            mapping["properties"][key].pop("anyOf")
            mapping["properties"][key]["type"] = ["string", "number", "boolean", "null"]
    draft = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": draft, **schema, "title": "mcde-batch job"}


def _merged_key_schema(by_algorithm: dict[str, Schema]) -> Schema:
    """Describe a key that several algorithms have: allow what any allows, and name each default."""
    rules: list[Schema] = []
    users: dict[str, list[str]] = defaultdict(list)  # the algorithms, by what is said of the key
    for name, version in by_algorithm.items():
        rule = {word: value for word, value in version.items() if word not in _NOTES}
        if rule not in rules:
            rules.append(rule)
        shown = json.dumps(version.get("default"))
        users[f"{version['description']} (default: {shown})"].append(name)
    merged: Schema = rules[0] if len(rules) == 1 else {"anyOf": rules}
    lines = [f"{', '.join(names)}: {text}" for text, names in users.items()]
    defaults = [version.get("default") for version in by_algorithm.values()]
    if all(default == defaults[0] for default in defaults):
        merged["default"] = defaults[0]
    return merged | {"description": "\n".join(lines)}


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=2))
