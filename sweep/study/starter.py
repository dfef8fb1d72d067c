"""The starter study that `init` copies."""

import os
from pathlib import Path

from sweep.errors import Finding, raise_on_errors

_STARTER = Path(__file__).parent.parent / "builtin" / "starter"
_TABLES = ("nodes.csv", "links.csv", "demand.csv", "NOTES.txt")
_FILES = ("study.yaml", *(f"network/{name}" for name in _TABLES))


def write_starter(folder: Path) -> list[Path]:
    """The files written, the study first. If any is there already, none is written."""
    targets = [folder / name for name in _FILES]
    folders = dict.fromkeys(target.parent for target in targets)
    taken = [path for path in folders if os.path.lexists(path) and not path.is_dir()]
    taken += filter(os.path.lexists, targets)
    fix = "Choose another folder, or move this away."
    raise_on_errors(Finding(str(path), "This is already there.", fix) for path in taken)
    for name, target in zip(_FILES, targets, strict=True):
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            file.write((_STARTER / name).read_bytes())
    return targets
