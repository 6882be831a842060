"""Tiny models, trained on the sample."""

import sys

import conllu
import pytest

from treebanks import write

ESSAY = "The kettle whistled, and\r\nwe  left.\r\n\r\n\tOtters carry flat stones."


@pytest.fixture(scope="session")
def model(sample, tmp_path_factory):
    spacy = pytest.importorskip("spacy")
    spacy.util.fix_random_seed(0)
    nlp = spacy.blank("en")
    nlp.add_pipe("parser", config={"min_action_freq": 1, "model": {"tok2vec": {"depth": 1}}})
    examples = []
    for sentence in conllu.parse(next(sample.glob("*English*/*")).read_text(encoding="utf-8")):
        words = [word for word in sentence if isinstance(word["id"], int)]
        doc = spacy.tokens.Doc(nlp.vocab, [word["form"] for word in words])
        heads = [(word["head"] or word["id"]) - 1 for word in words]
        relations = [word["deprel"] if word["head"] else "ROOT" for word in words]
        examples.append(spacy.training.Example.from_dict(doc, {"heads": heads, "deps": relations}))
    nlp.initialize(lambda: examples)
    for _ in range(8):
        nlp.update(examples)
    nlp.to_disk(folder := tmp_path_factory.mktemp("models") / "tiny")
    return str(folder)


@pytest.fixture
def essays(tmp_path):
    write(tmp_path / "essays/A1/ann lee.txt", ESSAY)
    (tmp_path / "essays/bo.TXT").write_bytes("Zoé sings.".encode("utf-16"))
    return tmp_path / "essays"


@pytest.fixture(scope="session")
def train_udpipe(sample, tmp_path_factory):
    """Train on the German sample, which has a multiword token. `parser="none"` leaves that out."""
    if sys.platform == "win32":
        pytest.skip("UDPipe's trainer crashes under Wine")
    udpipe = pytest.importorskip("ufal.udpipe")
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(next(sample.glob("*German*/*")).read_text(encoding="utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.push_back(sentence)

    def train(tokenizer, parser):
        options = (tokenizer, "iterations=1", parser, udpipe.ProcessingError())
        model = udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *options)
        return str(write(tmp_path_factory.mktemp("models") / "tiny.udpipe", model))

    return train


@pytest.fixture(scope="session")
def udpipe_model(train_udpipe):
    tokenizer = "epochs=1;dimension=16;batch_size=1;segment_size=20"
    return train_udpipe(tokenizer, "iterations=2;hidden_layer=20")


@pytest.fixture(scope="session")
def any_model(request):
    """For what does not depend on the parser. UDPipe loads faster, where it can be trained."""
    return request.getfixturevalue("model" if sys.platform == "win32" else "udpipe_model")
