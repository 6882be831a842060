import pytest

import deplen
from deplen.config import parse_setting, resolve
from treebanks import block, cli, write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_paths_are_relative_to_where_they_were_written(encoding, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write(tmp_path / "é/c.toml", 'inputs = ["../dätä"]\r\nseed = 1\r\n'.encode(encoding))
    config = resolve("é/c.toml")
    assert (config.inputs, config.output) == (
        (str(tmp_path / "dätä"),),
        str(path.parent / "results"),
    )
    changed = resolve(path, {"output": "here"}, {"prepare": {"min_words": 3}})
    assert (changed.output, changed.seed, changed.prepare.min_words) == (
        str(tmp_path / "here"),
        1,
        3,
    )


def test_a_value_is_toml_or_else_a_string():
    settings = [
        "arcs=true",
        "prepare.parallel=id",
        'columns=["omega"]',
        "prepare.collapse=flat, fixed",
    ]
    config = resolve({}, *map(parse_setting, settings))
    assert (config.arcs, config.prepare.parallel, config.columns) == (True, "id", ("omega",))
    assert config.prepare.collapse == ("flat", "fixed")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[prepare]\nmin_word = 3", "c.toml: Unknown key 'prepare.min_word'.*'prepare.min_words'"),
        ("min_words = 3", "Did you mean 'prepare.min_words'"),
        ("[engine]\nseed = 3", "Did you mean 'seed'"),
        ("[prepar]", "Unknown key 'prepar'"),
        ("prepare.max_words = 10001", "prepare.max_words cannot be 10001"),
        ("prepare = {min_words = 5, max_words = 4}", "min_words is above"),
        ('prepare.remove_punctuation = "no"', "cannot be 'no'"),
        ('prepare.several_roots = "keep"', "Choose from skip, attach"),
        ('baselines.orders = ["random"]', "Choose from random_unconstrained"),
        ("baselines.keep_samples = true", "needs some baselines.orders"),
        ('baselines.grammar = "c.toml"', "a grammar is a .weights. table"),
        ("baselines.grammar = {obj = nan}", "finite"),
        ('columns = ["omga"]', "Did you mean 'omega'"),
        ('columns = ["dl_fitted_grammar"]', "needs baselines.grammar"),
        ('columns = ["dl_random_planar_mean"]', "comes from baselines.orders"),
        ("prepare = 3", "prepare is a section"),
        ('read.encoding = "western?"', "Name a code page"),
        ('read.encoding = "base64"', "Name a code page"),
        ("treebanks.early = []", "needs a name and a path"),
        ('prepare.remove_upos = "$,,$."', "which commas belong to a tag"),
        ('arc_columns = ["dpth"]', "Did you mean 'depth'"),
        ("seed = ", r"not valid TOML.*line 2"),
    ],
)
def test_a_wrong_config_says_what_is_wrong(text, message, tmp_path):
    write(tmp_path / "x.conllu", block([0]))
    with pytest.raises(deplen.ConfigError, match=message):
        deplen.run(write(tmp_path / "c.toml", f'inputs = ["x.conllu"]\n{text}\n'))
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        (",,.", ", ."),
        (".,,", ". ,"),
        (".,,,:", ". , :"),
        (",", ","),
        ("X, SYM,", "X SYM"),
        ("", ""),
    ],
)
def test_a_comma_can_be_a_tag(text, tags):
    config = resolve({}, parse_setting(f"prepare.remove_upos={text}"))
    assert config.prepare.remove_upos == tuple(tags.split())


def test_a_dotted_key_adds_to_a_table_and_a_whole_table_replaces_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write(tmp_path / "in/c.toml", 'metadata.patterns.source = "{a}"\ntreebanks.A = "a"')
    settings = ["metadata.patterns.sent_id={}", "treebanks.r2.6=2019", 'treebanks.B=["b", "c"]']
    config = resolve(path, *map(parse_setting, settings))
    assert config.metadata.patterns == {"source": "{a}", "sent_id": "{}"}
    assert config.treebanks == {
        "A": (str(tmp_path / "in/a"),),
        "r2.6": (str(tmp_path / "2019"),),
        "B": (str(tmp_path / "b"), str(tmp_path / "c")),
    }
    assert resolve(path, {"treebanks": {}}).treebanks == {}


def test_repeated_list_flags_add_up_and_a_repeated_key_is_pointed_out(sample, tmp_path):
    flags = "--columns omega --columns text,heads --arc-columns depth --arc-columns head_form"
    twice = "--set prepare.collapse=flat --set prepare.collapse=det --set arcs=True"
    done = cli("measure", sample, "--out", tmp_path, *flags.split(), *twice.split())
    assert {"omega", "text", "heads"} <= set(deplen.load(tmp_path))
    assert {"depth", "head_form"} <= set(deplen.load(tmp_path, "arcs"))
    assert "prepare.collapse is given twice, and only 'det' counts" in done.stderr


def test_a_config_in_a_code_page_is_refused_with_its_line(tmp_path):
    path = write(tmp_path / "c.toml", 'seed = 1\ninputs = ["é"]'.encode("cp1252"))
    with pytest.raises(deplen.ConfigError, match="line 2: this is not UTF-8"):
        resolve(path)


def test_a_path_that_the_locale_cannot_spell(monkeypatch):
    monkeypatch.setattr("os.fsencode", lambda path: str(path).encode("ascii"))
    with pytest.raises(deplen.ConfigError, match="PYTHONUTF8=1"):
        resolve({"output": "résultats"})


def test_fit_takes_any_key(sample, tmp_path):
    done = cli("fit", sample, "--out", tmp_path / "g.toml", "--set", "inputs=absent", status=2)
    assert "Nothing exists at" in done.stderr


def test_measure_writes_nothing_and_warns_of_skips(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write(tmp_path / "x.conllu", block([0]) + block([1]))
    with pytest.warns(deplen.DeplenWarning, match=r"1 cycle.*x.conllu, line 3"):
        assert len(deplen.measure("x.conllu")) == 1
    assert list(tmp_path.iterdir()) == [path]


def test_a_grammar_is_toml_whatever_its_ending(tmp_path):
    grammar = tmp_path / "grammar.json"
    weights = deplen.fit_grammar(
        "1\tIce\t_\tNOUN\t_\t_\t2\tnsubj\t_\t_\n2\tmelts\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n",
        out=grammar,
    )
    assert resolve({"baselines": {"grammar": grammar}}).baselines.grammar == weights


@pytest.mark.parametrize(
    "text",
    [
        "seed = " + "[" * 2000 + "]" * 2000,
        "prepare = " + "{a = " * 2000 + "1" + "}" * 2000,
        *(key + ".a" * 2000 + " = 1" for key in ("a", "seed", "prepare.chunk", "metadata.levels")),
    ],
    ids=lambda text: text[:16],
)
def test_deep_nesting_is_refused_without_a_traceback(text, tmp_path):
    with pytest.raises(deplen.ConfigError, match=r"c\.toml: "):
        resolve(write(tmp_path / "c.toml", text))


def test_deep_nesting_in_a_flag_is_refused_too():
    with pytest.raises(deplen.ConfigError, match="seed cannot be"):
        resolve({}, parse_setting("seed=" + "[" * 2000 + "]" * 2000))


def test_tables_and_levels_may_be_one_or_a_list(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = ["metadata.table=2024", "metadata.levels.grade=[7, 10]", "metadata.levels.a=y,x"]
    metadata = resolve({}, *map(parse_setting, settings)).metadata
    assert metadata.tables == (str(tmp_path / "2024"),)
    assert metadata.levels == {"grade": ("7", "10"), "a": ("y", "x")}
    several = resolve({}, parse_setting('metadata.table=["a.csv", "b.csv"]')).metadata
    assert several.tables == (str(tmp_path / "a.csv"), str(tmp_path / "b.csv"))
    with pytest.raises(deplen.ConfigError, match="holds '7' twice"):
        resolve({"metadata": {"levels": {"grade": [7, "7"]}}})
