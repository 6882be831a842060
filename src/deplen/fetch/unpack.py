"""Unpacking an archive that nobody has vouched for."""

import re
import shutil
import tarfile
from pathlib import Path

from deplen.errors import InputError

MOST_BYTES = 16 << 30  # The limit on an archive's unpacked size, far above any treebank's.
_UNSAFE = re.compile(r"^/|[\\:]|(^|/)\.\.(/|$)")  # On POSIX or on Windows.


def unpack(path: Path, folder: Path) -> list[str]:
    """Copy the plain files below the archive's top folder, and return the names of its links.

    No link, device, owner or permission is ever made, so nothing can point outside `folder`.
    """
    with tarfile.open(path, "r:gz") as archive:
        members = [member for member in archive if not member.isdir()]
        for member in members:
            if _UNSAFE.search(member.name):
                raise _refusal(f"holds the unsafe path {member.name!r}")
        if sum(member.size for member in members) > MOST_BYTES:
            raise _refusal(f"would unpack to over {MOST_BYTES >> 30} GiB")
        parts = [Path(member.name).parts for member in members]
        if len({path_parts[:1] for path_parts in parts}) != 1 or min(map(len, parts)) < 2:
            raise _refusal("does not hold exactly one folder")

        left_out = []
        for member, (_, *below) in zip(members, parts, strict=True):
            if member.isfile() and (content := archive.extractfile(member)):
                target = folder.joinpath(*below)
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("wb") as file:
                    shutil.copyfileobj(content, file)
            elif len(below) == 1 and member.name.endswith(".conllu"):
                raise _refusal(f"has a link in place of {below[0]!r}")
            else:
                left_out.append("/".join(below))
    if not any(folder.glob("*.conllu")):
        raise _refusal("holds no .conllu file")
    return left_out


def _refusal(fault: str) -> InputError:
    return InputError(f"The archive {fault}, and was not used. Try another release or mirror.")
