import gzip
import hashlib
import os
import random
import signal
import subprocess
import sys
import tarfile
import warnings

import conllu
import pytest

import deplen
from definitions import random_heads
from deplen.cli import ordering
from deplen.measures.orders import NAMES
from treebanks import as_a_user, block, cli, heads_in, measure, random_treebank, write

GRAMMAR = {"obj": -0.5, "det": -0.2, "nsubj": 0.4}
# With no weights, every word stays where it is.
AS_ATTESTED = {"order": "fitted_grammar", "baselines": {"grammar": {"unused": 1}}}


@pytest.fixture
def reordered(tmp_path):
    """The text that `deplen.reorder` writes to `reordered.out`. It keeps the `warnings` too."""

    def call(inputs, order, **settings):
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert deplen.reorder(inputs, order, out=call.out, **settings) == call.out
        call.warnings = [str(warning.message) for warning in caught]
        return call.out.read_bytes().decode()

    call.out = tmp_path / "out" / "new.conllu"
    return call


def tabbed(*lines):
    """A sentence whose words are written with spaces."""
    return "".join((x if x[0] == "#" else x.replace(" ", "\t")) + "\n" for x in lines) + "\n"


def commented(*comments, heads=(0, 1)):
    return "".join(f"# {comment}\n" for comment in comments) + block(heads)


def skipped(*comments):
    return commented(*comments, heads=[1])


def comments_in(text):
    """For each sentence, its comments but the text."""
    return [
        [line[2:] for line in sentence.split("\n") if line[0] == "#" and line[2:6] != "text"]
        for sentence in text.split("\n\n")[:-1]
    ]


def dependencies(sentence):
    form = {0: ""} | {word["id"]: word["form"] for word in sentence}
    return sorted(
        (word["form"], word["upos"], form[word["head"]], word["deprel"]) for word in sentence
    )


@pytest.mark.parametrize("order", NAMES)
@pytest.mark.parametrize("remove", [True, False])
def test_measuring_the_output_gives_the_expected_length(order, remove, tmp_path, reordered):
    path = write(tmp_path / "x.conllu", random_treebank(1, 60, faults=0.1, longest=120))
    is_random = order.startswith("random")
    settings = {
        "prepare": {"remove_punctuation": remove, "max_words": 40 if "max_un" in order else 999},
        "baselines": {"orders": [order] * is_random, "samples": 1, "grammar": GRAMMAR},
    }
    text = reordered(path, order, **settings)
    column = f"dl_{order}" + "_mean" * is_random
    before = measure(path, columns=[column] * order.startswith(("min", "max")), **settings)
    after = deplen.measure(reordered.out, keep_punctuation=True)
    assert after.dl_actual.tolist() == before[column].tolist()
    assert after.sent_id.tolist() == before.sent_id.tolist()
    assert reordered.warnings[-1].startswith(f"Skipped {60 - len(after)} sentence(s)")
    if not remove:
        original = {s.metadata["sent_id"]: s for s in conllu.parse(path.read_text())}
        for sentence in conllu.parse(text):
            assert dependencies(sentence) == dependencies(original[sentence.metadata["sent_id"]])
            assert sentence.metadata["text"].split() == [word["form"] for word in sentence]


# Many orders tie, and a published treebank must come out the same again. From the first release.
DIGESTS = {
    "min_projective": "4028b1d7a91b",
    "min_planar": "a96fa77aeab8",
    "min_unconstrained": "d1e426a23b5e",
    "max_projective": "704d08fcbab9",
    "max_planar": "f695311ef6c1",
    "random_unconstrained": "0718940bcd33",
    "random_planar": "e1792797222d",
    "random_projective": "cb9d741211f1",
    "random_sides": "2e1c70bdfac0",
    "random_same_sides": "b2501b23258b",
    "random_head_final": "085ffe054b2b",
    "random_grammar": "19f7f0da9118",
    "fitted_grammar": "26089ee6f47f",
}


@pytest.mark.parametrize("order", DIGESTS)
def test_ties_and_random_draws_stay_as_released(order, tmp_path, reordered):
    path = write(tmp_path / "xx_a-ud-test.conllu", random_treebank(4, 100, longest=50))
    text = reordered(path, order, seed=7, baselines={"grammar": GRAMMAR})
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == DIGESTS[order]


def test_the_help_and_the_manual_name_every_order(request):
    manual = (request.config.rootpath / "docs/preparing.md").read_text(encoding="utf-8")
    assert [n for n in NAMES if n not in ordering.reorder.help or f"`{n}`" not in manual] == []


def test_what_becomes_of_tokens_empty_nodes_and_deps(tmp_path, reordered):
    sentence = tabbed(
        "# sent_id = m", "# text = Ponlo al sol.", "# text_en = Put it in the sun.\u00a0 ",
        "1-2 Ponlo _ _ _ _ _ _ _ _",
        "1 Pon poner VERB _ Mood=Imp 0 root 0:root Gloss=put|SpaceAfter=No",
        "2 lo él PRON _ _ 1 obj 1:obj _",
        "2.1 _ _ _ _ _ _ _ 1:conj _",
        "3-4 al _ _ _ Typo=Yes _ _ _ SpacesAfter=\\n|CorrectForm=a.l",
        "3 a a ADP _ _ 5 case 5:case _",
        "4 el el DET _ _ 5 det 5:det _",
        "5-6 sol. _ _ _ _ _ _ _ _",
        "5 sol sol NOUN _ _ 1 obl 1:obl SpaceAfter=No",
        "6 . . PUNCT _ _ 1 punct 1:punct _",
    )  # fmt: skip
    path = write(tmp_path / "x.conllu", sentence + block([0, 1, 1, 1]))
    grammar = {"obj": -0.1, "case": -0.9, "det": -0.5, "obl": 1}
    assert reordered(path, "fitted_grammar", baselines={"grammar": grammar}) == tabbed(
        "# sent_id = m", "# text_en = Put it in the sun.", "# text = lo Pon al sol",
        "1 lo él PRON _ _ 2 obj _ _",
        "2 Pon poner VERB _ Mood=Imp 0 root _ Gloss=put",
        "3-4 al _ _ _ Typo=Yes _ _ _ CorrectForm=a.l",
        "3 a a ADP _ _ 5 case _ _",
        "4 el el DET _ _ 5 det _ _",
        "5 sol sol NOUN _ _ 2 obl _ _",
    ) + "# text = w1 w2 w3 w4\n" + block([0, 1, 1, 1], relations="root dep dep dep")  # fmt: skip
    assert reordered.warnings == []


def test_the_root_and_no_other_word_is_labelled_root(tmp_path, reordered):
    lost_its_root = block([0, 1, 2], "PUNCT VERB NOUN", "root parataxis obj")
    has_two = block([0, 0, 2], "VERB VERB NOUN", "root ROOT obj")
    path = write(tmp_path / "x.conllu", lost_its_root + has_two)
    text = reordered(path, **AS_ATTESTED, prepare={"several_roots": "attach"})
    relations = [[word["deprel"] for word in sentence] for sentence in conllu.parse(text)]
    assert relations == [["root", "obj"], ["root", "dep", "obj"]]


def test_long_fields_and_long_sentences_are_written_whole(tmp_path, reordered):
    n, rng = 1200, random.Random(1)
    forms = ["é" * rng.randint(1, 70) for _ in range(n)]
    sentence = block([*range(2, n + 1), 0], relations=["x" * 90] * (n - 1) + ["root"], forms=forms)
    sentence = sentence.replace("\t_\n", f"\tA={'a' * 130}|B\n")
    path = write(tmp_path / "x.conllu", sentence)
    assert reordered(path, **AS_ATTESTED) == f"# text = {' '.join(forms)}\n{sentence}"


def test_word_numbers_in_misc_are_renumbered_or_dropped_and_counted(tmp_path, reordered):
    sentence = tabbed(
        "1 ¿ _ PUNCT _ _ 2 punct _ CxnElt=2:Q.Mark|Entity=(1",
        "2 Ves _ VERB _ _ 0 root _ Cxn=Q|CxnElt=2:Q.Clause,1:R.A,3:S.B|Entity=(2)|EntityType=x",
        "3 eso _ PRON _ _ 2 obj _ CxnElt=2.1:T.C,9:U.D|Entity=1)|start_char=5",
        "4 ya _ ADV _ _ 2 advmod _ CopyOf=3|Discourse=joint:2->1|Gloss=3",
    )
    path = write(tmp_path / "x.conllu", sentence * 2)
    text = reordered(path, "fitted_grammar", baselines={"grammar": {"obj": -1, "advmod": -0.5}})
    assert text == 2 * tabbed(
        "# text = eso ya Ves",
        "1 eso _ PRON _ _ 3 obj _ _",
        "2 ya _ ADV _ _ 3 advmod _ CopyOf=1|Gloss=3",
        "3 Ves _ VERB _ _ 0 root _ Cxn=Q|CxnElt=3:Q.Clause,1:S.B|EntityType=x",
    )
    stale, orphans = reordered.warnings
    assert stale.endswith("order: Entity (4), Discourse (2), start_char (2).")
    assert orphans.endswith("left out: CxnElt (6).")


@pytest.mark.parametrize("name", ["new.conllu", "new.cupt"])
def test_further_columns_are_dropped_and_counted(name, tmp_path):
    path = write(tmp_path / "x.cupt", block([0, 1, 1]).replace("_\n", "_\t1:VID\n") * 2)
    with pytest.warns(deplen.DeplenWarning, match=r"columns.*PARSEME:MWE \(6\)"):
        out = deplen.reorder(path, "min_planar", out=tmp_path / name)
    assert deplen.measure(out, strict=True).dl_actual.tolist() == [2, 2]
    assert "VID" not in out.read_text()


def test_columns_in_another_order_and_head_vectors(tmp_path, reordered):
    header = "# global.columns = FORM ID HEAD MISC\n"
    lines = "#ab\t1-2\t_\tA=1\n#\t1\t2\t_\nb\t2\t0\tB=2\n\n"
    write(tmp_path / "in/a.conllup", f"{header}# sent_id = 1\n{lines}")
    write(tmp_path / "in/b.heads", "# no sentence\n2 0\n")
    assert reordered(tmp_path / "in", **AS_ATTESTED) == tabbed(
        "# sent_id = 1", "# text = #ab",
        "1-2 #ab _ _ _ _ _ _ _ A=1", "1 # _ _ _ _ 2 _ _ _", "2 b _ _ _ _ 0 root _ B=2",
    ) + tabbed("# text = 1 2", "1 1 _ _ _ _ 2 _ _ _", "2 2 _ _ _ _ 0 root _ _")  # fmt: skip


def test_a_table_and_parsed_sentences_give_the_same_as_their_conllu(tmp_path, reordered):
    text = random_treebank(3, 20).replace("\t_\t_\n", "\t_\tGloss=x\n")
    expected = reordered(write(tmp_path / "x.conllu", text), "max_planar")
    sentences, fields = conllu.parse(text), ("id", "form", "upos", "head", "deprel")
    rows = [
        [sentence.metadata["sent_id"], *(str(word[field]) for field in fields), "Gloss=x"]
        for sentence in sentences
        for word in sentence
    ]
    table = "".join(",".join(row) + "\n" for row in [["sent_id", *fields, "misc"], *rows])
    assert reordered(write(tmp_path / "x.csv", table), "max_planar") == expected
    assert reordered(sentences, "max_planar") == expected


def test_the_comments_of_a_document_pass_to_its_first_written_sentence(tmp_path, reordered):
    sentences = [
        skipped("newdoc id = a", "level = B1", "who = Al", "newpar id = p1", "sent_id = 1", "n"),
        skipped("sent_id = 2", "meta::genre = talk", "topic = x"),
        commented("sent_id = 3", "topic = y"),
        skipped("newpar", "topic = z"),
        commented("sent_id = 5"),
        skipped("newdoc id = b", "global.Entity = eid", "meta::genre = news", "newpar"),
        commented("newdoc_id = c"),
        skipped("newdoc", "newpar id = p2", "newpar_block = head"),
        commented("newpar id = p3"),
        skipped("newdoc id = never"),
    ]
    path = write(tmp_path / "x.conllu", "".join(sentences))
    metadata = {"comments": ["who"], "document_comments": ["topic"]}
    text = reordered(path, "min_planar", metadata=metadata)
    assert comments_in(text) == [
        ["newdoc id = a", "level = B1", "newpar id = p1", "meta::genre = talk",
         "sent_id = 3", "topic = y"],
        ["newpar", "topic = z", "sent_id = 5"],
        ["global.Entity = eid", "newdoc_id = c"],
        ["newdoc", "newpar id = p3"],
    ]  # fmt: skip


def test_comments_after_the_words_stay_with_their_sentence(tmp_path, reordered):
    words = block([0, 1])[:-1]
    text = f"{words}# a\n\n# stray\ntext\n\n# b\n\n{words}# c\n{words}# d"
    path = write(tmp_path / "x.conllu", text)
    assert comments_in(reordered(path, "min_planar")) == [["a"], ["b"], ["c", "d"]]


def test_no_document_runs_on_into_the_next_file(tmp_path, reordered):
    write(tmp_path / "in/a.conllu", commented())
    write(tmp_path / "in/b.conllu", commented() + commented("newdoc id = b") + skipped("newpar"))
    write(tmp_path / "in/c.conllu", skipped("newdoc id = c"))
    write(tmp_path / "in/d.conllu", skipped() + commented() * 2)
    write(tmp_path / "in/e.conllu", commented("newdoc id = e"))
    assert comments_in(reordered(tmp_path / "in", "min_planar")) == [
        [], [], ["newdoc id = b"], ["newdoc"], [], ["newdoc id = e"],
    ]  # fmt: skip


@pytest.mark.parametrize("comment", ["newdoc id = a", "author = a"])
def test_nor_does_one_among_short_files_that_are_read_together(comment, tmp_path, reordered):
    for number in range(100):
        write(tmp_path / f"in/{number:02}.conllu", commented(*[comment] * (number == 0)))
    text = reordered(tmp_path / "in", "min_planar", metadata={"document_comments": ["author"]})
    assert comments_in(text) == [[comment], *[["newdoc"]] * 99]


@pytest.mark.parametrize("order", ["min_planar", "random_projective"])
def test_the_output_does_not_depend_on_cutting_packing_or_workers(
    order, tmp_path, reordered, piece_bytes, monkeypatch
):
    rng, name = random.Random(2), "xx_a-ud-test.conllu"
    text = "".join(
        f"# newdoc id = d{number}\n" * (rng.random() < 0.3) + f"{sentence}\n\n"
        for number, sentence in enumerate(random_treebank(2, 200, faults=0.4).split("\n\n")[:-1])
    )
    path = write(tmp_path / name, text)
    packed = write(tmp_path / f"{name}.gz", gzip.compress(text.encode()))
    with tarfile.open(tmp_path / "all.tar", "w") as archive:
        archive.add(path, name)
    expected = reordered(path, order, jobs=1)
    assert measure(reordered.out).document.tolist() == measure(path).document.tolist()

    monkeypatch.setattr("deplen.jobs.assemble.ROWS_AT_ONCE", 7)
    monkeypatch.setattr("deplen.reordering.spool.FILE_BYTES", 1000)
    for size, source in ((300, path), (3000, path), (900, packed), (900, tmp_path / "all.tar")):
        piece_bytes(size)
        assert reordered(source, order, jobs=3) == expected


def test_a_random_order_depends_on_seed_treebank_split_and_ordinal(tmp_path, reordered):
    def drawn(name, seed=1):
        path = write(tmp_path / name, block([0] + [1] * 15) * 3)
        return reordered(path, "random_unconstrained", seed=seed).split("\n\n")[:-1]

    test = "UD_Xx-A/xx-ud-test.conllu"
    orders = [*drawn(test), *drawn(test, 2), *drawn("UD_Xx-A/xx-ud-dev.conllu")]
    assert len({*orders, *drawn("UD_Xx-B/xx-ud-test.conllu")}) == 12
    assert drawn(f"elsewhere/{test}") == orders[:3]


def test_a_sentence_past_the_work_limit_is_left_out_and_named(tmp_path, reordered):
    hard = commented("newdoc id = a", heads=random_heads(random.Random(1), 1500, 3))
    path = write(tmp_path / "x.conllu", block([0, 1, 2]) + hard + block([0, 1, 1, 1]))
    text = reordered(path, "max_unconstrained", keep_punctuation=True)
    assert comments_in(text) == [[], ["newdoc id = a"]]
    assert deplen.measure(reordered.out).dl_actual.tolist() == [3, 6]
    [warning] = reordered.warnings
    assert "1 work_limit" in warning
    assert "x.conllu, line 5" in warning


@pytest.mark.filterwarnings("ignore::deplen.DeplenWarning")
def test_every_readable_case_gives_a_clean_file(request, reordered):
    readable = 0
    for case in (request.config.rootpath / "tests/cases").glob("*.con*"):
        try:
            expected = measure(case).dl_min_planar.tolist()
        except deplen.InputError:
            with pytest.raises(deplen.InputError, match=case.name):
                reordered(case, "min_planar")
            continue
        reordered(case, "min_planar")
        assert measure(reordered.out, strict=True).dl_actual.tolist() == expected
        readable += 1
    assert readable >= 34


def test_other_encodings_are_warned_of_and_become_utf8(tmp_path, reordered):
    text = block([0], relations="root", forms="café")
    wide = write(tmp_path / "wide.conllu", text.encode("utf-16"))
    assert reordered(wide, "min_planar") == f"# text = café\n{text}"
    assert "UTF-16" in reordered.warnings[0]
    latin = write(tmp_path / "latin.conllu", text.encode("latin-1") * 2)
    assert reordered(latin, "min_planar") == f"# text = café\n{text}".replace("é", "\ufffd") * 2
    assert "UTF-8" in reordered.warnings[0]


def assert_valid(path):
    """By UD's validator, at the level that is about the format and not about the guidelines."""
    arguments = ["--lang", "ud", "--level", "2", str(path)]
    code = "import sys; from udtools.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert (done.returncode, "PASSED" in done.stderr + done.stdout) == (0, True), done.stderr


@pytest.mark.parametrize(("order", "keep"), [("min_projective", False), ("random_planar", True)])
def test_the_sample_stays_valid_ud(order, keep, sample, reordered):
    reordered(sample / "UD_Spanish-Sample", order, keep_punctuation=keep)
    assert_valid(reordered.out)


def test_a_real_treebank_keeps_its_documents_and_constructions(shared, reordered):
    path = shared / "ud/r2.16/UD_English-EWT/en_ewt-ud-dev.conllu"
    settings = {"prepare": {"min_words": 12, "max_words": 20}}
    text = reordered(path, "min_unconstrained", **settings)
    assert_valid(reordered.out)
    assert measure(reordered.out).document.tolist() == measure(path, **settings).document.tolist()

    def constructions(sentence):
        form = {str(word["id"]): word["form"] for word in sentence}
        return sorted(
            (word["form"], form[item.partition(":")[0]], item.partition(":")[2])
            for word in sentence
            if "CxnElt" in (word["misc"] or {}) and word["upos"] not in ("PUNCT", "_")
            for item in word["misc"]["CxnElt"].split(",")
        )

    after = {s.metadata["sent_id"]: constructions(s) for s in conllu.parse(text)}
    before = {s.metadata["sent_id"]: s for s in conllu.parse(path.read_text(encoding="utf-8"))}
    assert after == {name: constructions(before[name]) for name in after}
    assert sum(map(len, after.values())) > 100


def test_the_command_names_its_skips_and_spares_its_input(tmp_path):
    text = block([0, 1, 1]) + block([1])
    path = write(tmp_path / "x.conllu", text)
    arguments = ["reorder", path, "--order", "min_planar", "--jobs", 2, "--out"]
    done = cli(*arguments, tmp_path / "new.conllu")
    assert "x.conllu, line 5" in done.stderr
    assert "Left out: 1 cycle.\nWrote 1 sentence" in done.stdout
    cli(*arguments, path, status=2)
    cli(*arguments, tmp_path / "new.conllu", "--strict", "--order", "max_planar", status=1)
    assert (path.read_text(), heads_in(tmp_path / "new.conllu")) == (text, [[2, 0, 2]])
    assert {file.name for file in tmp_path.iterdir()} == {"x.conllu", "new.conllu"}


def test_an_input_is_spared_under_any_name(tmp_path):
    path = write(tmp_path / "in/x.conllu", block([0, 1, 1]))
    os.link(path, tmp_path / "link.conllu")
    for out in (tmp_path / "link.conllu", tmp_path / "missing/../in/x.conllu"):
        with pytest.raises(deplen.ConfigError, match="is an input"):
            deplen.reorder(tmp_path / "in", "min_planar", out=out)
    assert path.read_text() == block([0, 1, 1])


@pytest.mark.skipif(sys.platform == "win32", reason="the test sends a POSIX signal")
@pytest.mark.parametrize("during", ["append", "take"])
def test_ctrl_c_leaves_the_earlier_file_and_no_draft(during, tmp_path):
    path, out = write(tmp_path / "x.conllu", block([0, 1, 1])), write(tmp_path / "new.conllu", "x")
    code = f"""if True:
        import os, time
        from deplen.cli.main import main
        from deplen.reordering.spool import Spool
        Spool.{during} = lambda *_: (os.kill(os.getpid(), {signal.SIGINT.value}), time.sleep(60))
        main()
    """
    arguments = ["reorder", path, "--order", "min_planar", "--out", out]
    done = subprocess.run([sys.executable, "-c", code, *arguments], env=as_a_user(), timeout=300)
    assert (done.returncode, out.read_text()) == (130, "x")
    assert {file.name for file in tmp_path.iterdir()} == {"x.conllu", "new.conllu"}
