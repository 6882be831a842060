"""The labels that a config gives to the steps: which words they match, and what came of that."""

import difflib
from collections.abc import Mapping, Sequence

from deplen.batch import Batch, Tags
from deplen.config import Prepare
from deplen.native.compiled import Array
from deplen.read.ud_labels import base_relation

Counts = Mapping[str, Mapping[str, int]]  # A run's totals of `Batch.counts`, by topic and label.

# The topics under which a step counts the words that it met, and those that it acted on.
MET, CHANGED = "met by ", "changed by "
STEPS = ("remove_upos", "collapse", "function_heads", "remove_subtrees")


def is_kind_of(relation: str, label: str) -> bool:
    """Whether a relation is the label or a subtype of it, in any letter case.

    >>> is_kind_of("flat:name", "FLAT"), is_kind_of("flat", "flat:name"), is_kind_of("ccomp", "cc")
    (True, False, False)
    """
    relation, label = relation.lower(), label.lower()
    return relation == label or relation.startswith((f"{label}:", f"{label}@"))


def words_with(batch: Batch, labels: Sequence[str]) -> Array:
    """Whether each word's relation is one of the labels, or a subtype of one."""
    return batch.tags("DEPREL").where(lambda name: any(is_kind_of(name, label) for label in labels))


def counting(batch: Batch, step: str, tags: Tags, changed: Array) -> Batch:
    """Count what a step is about to do, which may be the reason why a sentence is skipped later."""
    batch = batch.counting_words(MET + step, tags, even_if_dropped=True)
    return batch.counting_words(CHANGED + step, tags, changed, even_if_dropped=True)


def changes(counts: Counts) -> dict[str, dict[str, int]]:
    """For each step that acted on any words, their number by label."""
    by_step = {step: counts.get(CHANGED + step) for step in STEPS}
    return {step: dict(sorted(amounts.items())) for step, amounts in by_step.items() if amounts}


def applied(settings: Prepare, step: str, counts: Counts) -> list[str]:
    """The labels in a step's setting that changed at least one word."""
    return _occurring(settings, step, counts.get(CHANGED + step, {}))


def idle_labels(settings: Prepare, counts: Counts) -> list[str]:
    """A warning for each label that changed nothing."""
    warnings = []
    for step in STEPS:
        met = counts.get(MET + step, {})
        for label in dict.fromkeys(getattr(settings, step) if met else ()):
            if label not in _occurring(settings, step, met):
                advice = _offer(label, _labels_for(settings, step, met))
                if label == "punct" and settings.remove_punctuation and step != "remove_upos":
                    advice = "Punctuation is removed earlier, unless remove_punctuation = false."
                warnings.append(f"{label!r} in prepare.{step} matched no word. {advice}")
            elif label not in applied(settings, step, counts):
                warnings.append(
                    f"{label!r} in prepare.{step} changed nothing: words have that relation, but "
                    "none stands where the step's rule applies."
                )
    return warnings


def _takes_subtypes(settings: Prepare, step: str) -> bool:
    if step == "function_heads":
        return settings.function_head_rule == "every"
    return step != "remove_upos"


def _occurring(settings: Prepare, step: str, names: Mapping[str, int]) -> list[str]:
    def occurs(label: str) -> bool:
        if _takes_subtypes(settings, step):
            return any(is_kind_of(name, label) for name in names)
        return (label.upper() if step == "remove_upos" else label) in names

    return list(filter(occurs, dict.fromkeys(getattr(settings, step))))


def _labels_for(settings: Prepare, step: str, names: Mapping[str, int]) -> set[str]:
    """The labels that a step's setting could name to match some of these relations or tags."""
    bases = map(base_relation, names) if _takes_subtypes(settings, step) else ()
    return {*names, *bases} - {"_"}


def _offer(label: str, known: set[str]) -> str:
    if not known:
        return "The words have no such labels at all."
    by_letters = {name.lower(): name for name in sorted(known)}
    if not (nearest := difflib.get_close_matches(label.lower(), by_letters, n=1, cutoff=0.5)):
        return "No label like it occurs at that step."
    return f"The nearest that occurs at that step is {by_letters[nearest[0]]!r}."
