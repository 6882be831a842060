"""The names that tables and JSON give to the fields of a word."""

import re
from collections.abc import Sequence

# CoNLL-U's names come first, then those of udpipe, spacyr, Stanza, cleanNLP, spaCy, BookNLP and
# rsyntax, and those of the Liu school. Of several names for one role, the earliest counts.
NAMES = {
    "DOCUMENT": "doc_id document_id newdoc_id document doc text_id 文本编号 文本号",
    "SENTENCE": """sent_id sentence_id sid sent sentence sent_i sent_idx sent_index sentence_idx
        sentence_index sent_no sentence_no sent_num sentence_num sentence_number 句子编号 句子序号
        句号 句序 句编号 句子編號""",
    "ID": """token_id word_id tid id token_id_within_document i token_i token_index word_index
        token_no token_num token_number word_no word_number word_order dependent_order dependent_id
        order_of_dependent 句中词序 词序 词序号 从属词序 从属词词序 从属词序号
        从属词位置 句中詞序 詞序""",
    "FORM": """form token word text token_text word_text word_form orth original_word dependent
        词 词语 单词 从属词 詞""",
    "LEMMA": "lemma",
    "UPOS": """upos upostag cpostag pos pos_tag upos_tag part_of_speech dependent_pos
        pos_of_dependent 词性 从属词性 从属词词性 詞性""",
    "XPOS": "xpos xpostag postag tag fine_pos_tag",
    "FEATS": "feats morph",
    "HEAD": """head_token_id head_id tid_source syntactic_head_id head_i head_index head_idx
        head_position head_no head_order governor_id governor_order order_of_governor parent_id head
        parent governor 支配词序 支配词词序 支配词序号 支配词位置 支配詞序""",
    "DEPREL": """deprel dep_rel relation dep dependency dependency_relation dep_relation
        dependency_type dep_type dependency_label dep_label rel
        依存关系 依存类型 依存关系类型 依存關係""",
    "DEPS": "deps",
    "MISC": "misc",
    "TEXT": "sentence_text sentence text",  # If they are not the SENTENCE or the FORM.
}
MAY_NAME_HEAD = "head|tid_source|parent|governor|支配"  # A part of each of HEAD's names.
_KNOWN = [name for names in NAMES.values() for name in names.split()]
_WITHOUT_JOINTS = {name.replace("_", ""): name for name in _KNOWN} | {name: name for name in _KNOWN}


def recognise(names: Sequence[str]) -> dict[str, int]:
    """The index of each column that is known by its name.

    >>> recognise(["sentenceID", "sentence", "Id", "text", "Head ID", "head"])
    {'SENTENCE': 0, 'ID': 2, 'FORM': 3, 'HEAD': 4, 'TEXT': 1}
    """
    plain = (re.sub(r"[\s.-]+", "_", name.lower()).strip("_") for name in names)
    unused = [_WITHOUT_JOINTS.get(name, "") for name in plain]
    found = {}
    for role, spellings in NAMES.items():
        if name := next((name for name in spellings.split() if name in unused), None):
            found[role] = unused.index(name)
            unused[found[role]] = ""
    return found
