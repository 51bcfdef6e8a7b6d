"""`init`: the bundled jobs, graphs and Slurm script, for an installed copy."""

from pathlib import Path

from mcde_batch.results.folder import writing

_FOLDERS = ("jobs", "graphs", "slurm")


def copy_bundled_files(target: Path) -> tuple[list[Path], list[Path]]:
    """Copy the bundled files into `target`. Return those written, and those that existed."""
    package = Path(__file__).parent.parent
    # A wheel has them inside the package, and a checkout beside it.
    source = package / "bundled" if (package / "bundled").is_dir() else package.parent
    written, kept = [], []
    for file in sorted(file for name in _FOLDERS for file in (source / name).glob("[!._]*")):
        path = target / file.relative_to(source)
        if path.is_symlink() or path.exists():
            kept.append(path)
        elif file.is_file():
            with writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("xb") as copy:
                    copy.write(file.read_bytes())
            written.append(path)
    return written, kept
