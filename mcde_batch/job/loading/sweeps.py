"""The values of a sweep, and the ways of typing them that would silently give only one."""

import re

from mcde_batch.job.loading.checking import as_list
from mcde_batch.job.loading.document import Entries, Items, Node, Problems, PythonValue, Text

# Several values typed as one: range(1, 5) or np.arange(4); and 1..5, 1:5, 1-5 or 1 2 3.
_CALL = re.compile(r"(list\()?(\w+\.)?(a?range|linspace|logspace|geomspace|seq)\(")
_NUMBER = r"[-+]?\d*\.?\d++"
_RANGE = re.compile(rf"\(?{_NUMBER}(( *(\.\.\.?|…|[-–:;]|to) *| +){_NUMBER})+\)?")


def rejoin_comma_split_values(sweep: Entries) -> Entries:
    """Put back a value that YAML split at its commas.

    YAML reads `{k: 1,2,3}` as k: 1 and two keys with no value.
    """
    result = Entries()
    result.line = sweep.line
    for key, value in sweep.items():
        last = next(reversed(result), None)
        before = result[last] if last is not None and last.line == key.line else None
        if last is not None and isinstance(before, Text) and value == "":
            result[last] = Text.at(f"{before},{key}", before.line)
        else:
            result[key] = value
    return result


def swept_values(key: Text, values: Node, problems: Problems) -> list[Node]:
    """Return the values that a key is swept over, and refuse several that are typed as one.

    A user's solver would be given those as one text.
    """
    listed = as_list(values, key, problems)
    for value in listed:
        if not isinstance(value, Text) or isinstance(value, PythonValue):
            continue
        if isinstance(values, Items) and value.quoted:
            continue  # in a list, quotes say that the text is meant as it stands
        if _CALL.match(value) or (len(listed) == 1 and ("," in value or _RANGE.fullmatch(value))):
            plain = "," in value and not _CALL.match(value)
            example = ", ".join(map(str.strip, value.strip("()[] ").split(","))) if plain else ""
            as_typed = ",".join(map(str, listed))
            cause = f'sweep: "{as_typed}" would be one value of {key}; list the values, as in'
            problems.add(value.line, f"{cause} `{key}: [{example or '1, 2, 3'}]`")
            return []
    return listed
