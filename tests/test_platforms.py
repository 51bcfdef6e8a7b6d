"""One package holds what differs between systems. tests/simulation runs the command on others."""

import ast
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from support import ROOT

from mcde_batch import InputError
from mcde_batch.platforms import system
from mcde_batch.platforms.command_line import shell_quote
from mcde_batch.platforms.files import best_effort_lock, fault_in_file_name
from mcde_batch.solvers.external.command import arguments
from mcde_batch.solvers.external.command.parameters import Command

# What is missing on some system, means something else there, or asks which system this is.
NOT_PORTABLE = re.compile(
    r"""(sys\.platform | os\.name | psutil\.(WINDOWS|POSIX|LINUX|MACOS) | shlex\.(quote|join)
    | signal\.(SIG(?!INT$|TERM$|_)\w+ | alarm | setitimer | pthread_\w+ | pause)
    | os\.(sysconf | kill | killpg | [gs]etpgid | [gs]etpgrp | [gs]etsid | getppid | fork | wait\w*
        | gete?[ug]id | sched_\w+ | uname | nice | mkfifo | statvfs | getloadavg | f?chown | pread
        | register_at_fork | set_blocking | exec\w+ | O_NONBLOCK | O_NOFOLLOW | O_DIRECTORY)
    | multiprocessing\.(get_context | set_start_method | connection\.wait)
    | (fcntl|resource|pwd|grp|pty|termios|select|selectors|msvcrt|_winapi|winreg|ctypes)(\..*)?
    | (pass_fds|preexec_fn|start_new_session|process_group|creationflags)=
    )""",
    re.VERBOSE,
)


def faults(source):
    """Yield what the code uses that is not portable, and each text file without an encoding."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute):
            names = [ast.unparse(node)]
        elif isinstance(node, ast.keyword):
            names = [f"{node.arg}="]
        elif isinstance(node, ast.Call) and lacks_an_encoding(ast.unparse(node)):
            yield "no encoding"
        yield from filter(NOT_PORTABLE.fullmatch, names)


def lacks_an_encoding(call):
    as_text = r"\.read_text\(\)$|\.write_text\(|\b(fd)?open\(((.*, )?'[rwax]\+?'.*)?\)$"
    return re.search(as_text, call) and "encoding=" not in call


@pytest.mark.parametrize(
    "source",
    [
        "signal.SIGUSR1",
        "from os import killpg",
        "import fcntl",
        "Popen(command, pass_fds=[3])",
        "if sys.platform == 'linux': pass",
        "path.read_text()",
        "path.open('a')",
    ],
)
def test_the_search_for_what_is_not_portable_finds_it(source):
    assert len(list(faults(source))) == 1


def test_no_other_module_depends_on_the_system():
    modules = [
        path
        for path in (ROOT / "mcde_batch").rglob("*.py")
        if "platforms" not in path.relative_to(ROOT).parts
    ]
    assert modules
    assert [(path, fault) for path in modules for fault in faults(path.read_bytes())] == []


def test_importing_the_package_costs_no_library():
    files = (ROOT / "mcde_batch/platforms").glob("[a-z]*.py")
    code = f"import sys; from mcde_batch.platforms import {', '.join(f.stem for f in files)}"
    code += "; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "mcde_batch.platforms.starting" in loaded
    assert not {"psutil", "ctypes", "multiprocessing"} & set(loaded)


@pytest.fixture
def windows_rules(monkeypatch):
    monkeypatch.setattr(system, "WINDOWS", True)
    monkeypatch.setattr(arguments, "BACKSLASH_ESCAPES", False)


def test_windows_has_no_file_with_a_devices_name(windows_rules):
    refused = ["CON", "nul.csv", "Aux.a.b", "com1", "LPT²", "con .md", "table:stream"]
    allowed = ["console", "con-1", "com10", "my.con", "ω"]
    assert list(filter(fault_in_file_name, refused + allowed)) == refused


def test_a_windows_command_keeps_its_backslashes(windows_rules):
    words = arguments.split_command(r""".\bin\a.exe "C:\My runs\" \\host\x '\n' {graph}""")
    assert words == (r".\bin\a.exe", "C:\\My runs\\", r"\\host\x", r"\n", "{graph}")
    with pytest.raises(InputError, match="no shell runs it"):
        arguments.split_command(r"a.exe out\ > log")


def test_windows_finds_a_program_without_its_suffix_and_runs_no_shell(windows_rules, tmp_path):
    for name in ("solver", "solver.exe", "wrapper.bat", "tabu.py", "python.exe"):
        (tmp_path / name).touch()
    assert Path(Command.locate("./solver {graph}", tmp_path).program).name == "solver.exe"
    assert Command.locate("./python.exe tabu.py", tmp_path).default_label == "tabu"
    with pytest.raises(InputError, match="put cmd /c first"):
        Command.locate("./wrapper.bat {graph}", tmp_path)
    with pytest.raises(InputError, match=r"name its interpreter first$"):
        Command.locate("./tabu.py {graph}", tmp_path)


def test_a_path_in_advice_is_quoted_for_the_windows_terminal(windows_rules):
    assert shell_quote(r"results\paper") == r"results\paper"
    assert shell_quote(r"C:\My runs\a") == r'"C:\My runs\a"'


def test_a_lock_keeps_a_second_holder_waiting_but_not_for_ever(tmp_path):
    def enter(longest_wait):
        with best_effort_lock(tmp_path / "lock", longest_wait):
            pass

    patient = threading.Thread(target=enter, args=[60])
    with best_effort_lock(tmp_path / "lock", 0):
        patient.start()
        enter(0.05)
        patient.join(0.3)
        assert patient.is_alive()
    patient.join(30)
    assert not patient.is_alive()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone")
@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_clone_on_windows_has_the_same_files_and_bytes(windows_rules, tmp_path):
    def checked_out(autocrlf):
        folder = tmp_path / autocrlf
        git = ["git", "-c", f"core.autocrlf={autocrlf}", "checkout-index", "--all"]
        subprocess.run([*git, f"--prefix={folder.as_posix()}/"], cwd=ROOT, check=True)
        return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}

    files, on_windows = checked_out("false"), checked_out("true")
    assert [path for path in files if files[path] != on_windows[path]] == []
    assert len({str(path).casefold() for path in files}) == len(files) > 0
    assert [path for path in files if any(map(fault_in_file_name, path.parts))] == []
