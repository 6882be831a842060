"""Whether the relations that a run met are those of Universal Dependencies."""

import collections
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from deplen.config import Prepare
from deplen.read.findings import Tally

# A stray label does not make another scheme. The nearest one, UD 1, differs in 1 word of 20.
_SHARE = 0.01
_MANY_WORDS = 20
_NAMED = 5
_ON_CLAUSES = ("clauses", "clause", "clause_relation")


def describe_labels(files: Sequence[Tally]) -> dict[str, Any]:
    """`labels` in run.json. One file of another scheme is enough, however large the rest."""
    if not any(file.labelled for file in files):
        return {"are_ud": None, "others": []}
    others, are_ud = collections.Counter[str](), True
    for file in files:
        if file.other_relations:
            others.update(file.other_relations)
            count = sum(file.other_relations.values())
            are_ud &= count < _MANY_WORDS or count <= _SHARE * (count + file.ud_relations)
    are_ud &= others.total() <= _SHARE * (others.total() + sum([f.ud_relations for f in files]))
    ranked = sorted(others, key=lambda relation: (-others[relation], relation))
    return {"are_ud": are_ud, "others": ranked[:_NAMED]}


def warnings_about(
    labels: dict[str, Any], settings: Prepare, columns: Collection[str]
) -> Iterator[str]:
    """A warning for each setting that assumes UD's labels. `columns` are those of all tables."""
    if labels["are_ud"] is not False:
        return
    found = f"Some trees have labels that are not UD's ({', '.join(labels['others'])})."
    if settings.function_heads:
        yield (
            f"{found} prepare.function_heads is made for UD 2, in which function words depend on "
            "content words, so it may turn the wrong arcs or none. Leave it out, or use a UD "
            "parser."
        )
    if names := [name for name in _ON_CLAUSES if name in columns]:
        yield (
            f"{found} Clauses are found by UD's relations, so those trees have no value in "
            f"{', '.join(names)}, and the others are no fair sample. Use a UD parser."
        )
    if "integration_cost" in columns:
        yield (
            f"{found} integration_cost is made for UD: it is null without UD's tags, and other "
            "heads give other costs. Compare it only within one scheme, or use a UD parser."
        )
