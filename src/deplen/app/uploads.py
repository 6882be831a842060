"""Files that are dropped on the page. They are data, and go into one folder of their own."""

import filecmp
import re
import shutil
from typing import IO

from deplen.app.folder import StudyFolder
from deplen.errors import InputError
from deplen.files import draft_beside, rename_patiently
from deplen.inputs.names import ENDINGS, OTHER_KINDS, ending_of, is_archive

UPLOADS = "uploads"
MOST_MEGABYTES = 500  # Of one file.
RAW_ENDINGS = (".txt", ".docx")
_DATA_ENDINGS = (*ENDINGS, *OTHER_KINDS, *RAW_ENDINGS, ".vrt", ".vert")
# Hidden names, steps upwards, and what Windows refuses, shortens or takes for a device.
_UNFIT_PART = re.compile(
    r"""(?isx) | \..* | .*[.\ ] | .*[\x00-\x1f<>:"|?*\\\ud800-\udfff].*
    | (con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$)\ *(\..*)?"""
)


def store_upload(folder: StudyFolder, name: str, content: IO[bytes]) -> str:
    """Save a file under a name such as essays/A2/ann.txt. Returns its topmost file or folder.

    Archives stay packed, and no file is replaced.
    """
    parts = name.split("/")
    if any(map(_UNFIT_PART.fullmatch, parts)):
        raise InputError(f"{name!r} cannot be the name of a file here. Rename it.")
    if ending_of(name) not in _DATA_ENDINGS and not is_archive(name):
        raise InputError(
            f"{name} was not taken: the page takes only texts, treebanks, tables and archives, "
            "and never programs, models or configs."
        )
    target = folder.inside("/".join([UPLOADS, *parts]))
    target.parent.mkdir(parents=True, exist_ok=True)
    with draft_beside(target) as draft:
        with draft.open("wb") as file:
            shutil.copyfileobj(content, file)
        if not target.exists():
            rename_patiently(draft, target)
        elif not filecmp.cmp(draft, target, shallow=False):
            raise InputError(
                f"{folder.name_of(target)} is there already, with other content. Rename the new "
                "file, or delete the old one."
            )
    return f"{UPLOADS}/{parts[0]}"
