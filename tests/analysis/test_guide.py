"""The studies of the guides, run as they are printed."""

import random
import re
import shlex
import shutil
from pathlib import Path

import docx
import pandas as pd
import pytest
import xlsxwriter

from treebanks import block, cli, write

ROOT = Path(__file__).parents[2]
STUDIES = (ROOT / "docs" / "studies.md").read_text(encoding="utf-8")
SECTIONS = dict(part.split("\n", 1) for part in STUDIES.split("\n## ")[1:])
LEVELS = {"A2": 2, "B1": 3, "C1": 5}  # How far back a head may lie.
FAMILIES = {
    "Arabic": "Afro-Asiatic", "Chinese": "Sino-Tibetan", "Finnish": "Uralic", "Korean": "Korean",
    "Indonesian": "Austronesian", "Thai": "Tai-Kadai", "Turkish": "Turkic",
}  # fmt: skip


def chain(n, reach, rng):
    return [0, *(max(1, word - rng.randint(1, reach)) for word in range(2, n + 1))]


def text_of(seed, reach):
    rng = random.Random(seed)
    reach += rng.choice([0, 1])  # The writer's own habit.
    return [chain(rng.randint(2, 12), reach, rng) for _ in range(20)]


def follow(section, folder):
    """Run a section's config. Returns the text of its test, of which the section may quote some."""
    (config,) = re.findall(r"(?ms)^```toml\n(.*?)^```", SECTIONS[section])
    cli("run", write(folder / "study.toml", config))
    outputs = folder / "results" / "outputs"
    assert (outputs / "figure.png").read_bytes().startswith(b"\x89PNG")
    document = docx.Document(outputs / "test.docx")
    assert document.tables
    said = " ".join(paragraph.text for paragraph in document.paragraphs)
    for quote in re.findall(r"(?m)(?:^> .*\n)+", SECTIONS[section]):
        assert " ".join(line[2:] for line in quote.splitlines()) in said
    return said


def test_three_levels_of_essays(tmp_path):
    students = {f"s{number:03}": list(LEVELS)[number % 3] for number in range(45)}
    for student, level in students.items():
        text = "".join(map(block, text_of(student, LEVELS[level])))
        write(tmp_path / "essays" / level / f"{student}.conllu", text)
    with xlsxwriter.Workbook(tmp_path / "students.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["student", *students])
        sheet.write_column(0, 1, ["first_language", *["日本語"] * 45])
    assert "higher for 'C1' than for 'A2'" in follow("Three levels of essays", tmp_path)
    each = pd.read_excel(tmp_path / "results/outputs/each_essay.xlsx", engine="calamine")
    expected = sorted([level, student, "日本語", 20] for student, level in students.items())
    assert each[["level", "student", "first_language", "sentences"]].to_numpy().tolist() == expected


def test_two_factors(tmp_path):
    for number in range(45):
        level = list(LEVELS)[number % 3]
        for task, further in (("letter", 0), ("story", 2)):
            text = "".join(map(block, text_of(f"{number}{task}", LEVELS[level] + further)))
            write(tmp_path / "tasks" / level / f"s{number}_{task}.conllu", text)
    said = follow("Two factors", tmp_path)
    assert "from 45 " in said
    assert "higher for 'story' than for 'letter'" in said


def test_childrens_and_adults_declaratives(tmp_path):
    roles = {"CHI": ("Target_Child", 1), "MOT": ("Mother", 4), "INV": ("Investigator", 9)}
    for family in range(12):
        lines = [
            "@UTF8",
            "@Begin",
            "@Participants:\t" + ", ".join(f"{c} {r}" for c, (r, _) in roles.items()),
        ]
        lines += [f"@ID:\teng|x|{code}|||||{role}|||" for code, (role, _) in roles.items()]
        for code, (_, reach) in roles.items():
            for heads, end in zip(
                text_of(f"{family}{code}", reach), [".", "?", "+...", "."] * 5, strict=True
            ):
                arcs = [
                    f"{at}|{head}|{'OBJ' if head else 'ROOT'}" for at, head in enumerate(heads, 1)
                ]
                lines.append(f"*{code}:\t{'w (.) ' * len(heads)}{end}")
                lines.append(f"%mor:\t{'noun|w ' * len(heads)}{end}")
                lines.append(f"%gra:\t{' '.join(arcs)} {len(heads) + 1}|1|PUNCT")
        write(tmp_path / "transcripts" / f"f{family}" / "01.cha", "\n".join([*lines, "@End\n"]))
    said = follow("Children's and adults' declaratives", tmp_path)
    assert "Counted: 240 of 720 sentences" in said
    assert "higher for 'Mother' than for 'Target_Child'" in said


@pytest.fixture
def data(shared, tmp_path):
    for treebank in [*shared.glob("ud/r2.16/UD_*"), *shared.glob("ud/r2.6/UD_*")]:
        shutil.copytree(treebank, tmp_path / "data" / treebank.name)
    languages = [path.name[3:-4] for path in shared.glob("ud/r2.6/UD_*")]
    rows = [f"{name},{FAMILIES.get(name, 'Indo-European')}\n" for name in languages]
    write(tmp_path / "data" / "languages.csv", "".join(["language,family\n", *rows]))
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize("section", [name for name in SECTIONS if '"data/' in SECTIONS[name]])
def test_the_studies_of_treebanks_find_what_the_guide_quotes(section, data):
    assert "\n> " in SECTIONS[section]
    follow(section, data)


@pytest.mark.slow
def test_the_first_study_prints_what_the_guide_shows(data):
    guide = (ROOT / "docs" / "own-corpus.md").read_text(encoding="utf-8")
    write(data / "study.toml", re.search(r"(?ms)^```toml\n(.*?)^```", guide)[1])
    printed, shown = [], []
    for line in "".join(re.findall(r"(?ms)^```console\n(.*?)^```", guide)).splitlines():
        if not line.startswith("$ deplen "):
            shown += [line] * (line not in ("...", ""))
        elif not line.startswith("$ deplen fetch "):  # The test brings the data.
            done = cli(*shlex.split(line)[2:], cwd=data)
            assert "Warning" not in done.stderr
            printed += done.stdout.splitlines()
    assert shown
    remaining = iter(printed)
    assert [line for line in shown if line not in remaining] == []


def test_the_bundled_paper(tmp_path):
    done = cli("run", ROOT / "configs" / "paper.toml", "--out", tmp_path)
    written = sorted(path.name for path in (tmp_path / "outputs").iterdir())
    assert written == ["figure1.pdf", "table1.docx", "table2.docx"]
    assert "Error" not in done.stderr
