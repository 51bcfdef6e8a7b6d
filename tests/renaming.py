"""A copy of an installed library in which a name is changed, as its next release may do."""

import os
import re
import shutil
from importlib.util import find_spec
from pathlib import Path


def with_names_changed(library, names, folder):
    """Return an environment whose Python finds the library with other spellings of these names.

    The library stays whole, since they change wherever it uses them. Names keep their length, so
    that compiled modules can be changed too.
    """
    original = Path(find_spec(library).origin).parent
    pattern = re.compile(rb"(?<!\w)(%s)(?!\w)" % "|".join(names).encode())
    changed = set()

    def respell(found):
        changed.add(found[1].decode())
        return found[1][:-1] + b"Z"

    def copy_changed(source, target):
        if source.endswith((".py", ".so")):
            content = Path(source).read_bytes()
            if any(name.encode() in content for name in names):
                return Path(target).write_bytes(pattern.sub(respell, content))
        return shutil.copy2(source, target)  # with its time, so that its bytecode stays valid

    ignored = shutil.ignore_patterns("test_*", "*.pyi")
    shutil.copytree(original, folder / library, ignore=ignored, copy_function=copy_changed)
    assert changed == set(names)
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
