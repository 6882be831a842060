"""One sentence of a result, as attested and in its shortest orders."""

import io

from flask import Blueprint, abort, render_template, request, send_file
from flask.typing import ResponseReturnValue

from deplen.app.pages.opening import opened_result
from deplen.app.state import in_turn
from deplen.draw.formats import FORMATS, file_content
from deplen.draw.picture import picture
from deplen.jobs.one_sentence import USUAL_ORDERS, diagram_in, find_in_result
from deplen.questions.notation import quoted

pages = Blueprint("sentence", __name__)
_TREE_POINTS = 740  # A screen is wider than a journal.
_LABELS = {"length": "Distances", "relation": "Relations"}
_MEANINGS = {
    "attested": "The sentence as it was written. Its length is the sum of all its distances.",
    "min_projective": "The shortest order that keeps each phrase together.",
    "min_planar": "The shortest order in which no arcs cross. An arc may pass over the root.",
    "min_unconstrained": "The shortest order of all. Omega compares the sentence with this one.",
}


@pages.get("/sentence")
@in_turn
def show() -> ResponseReturnValue:
    """The page, or with `format` the file."""
    result, address = opened_result(), request.args.get("address", "")
    labels, kind = request.args.get("labels", "length"), request.args.get("format")
    if labels not in _LABELS or kind not in (None, *FORMATS):
        abort(404)
    found = find_in_result(result.path, result.manifest, address, USUAL_ORDERS)
    diagrams = [diagram_in(order, found, labels) for order in USUAL_ORDERS]
    if kind:
        content = file_content(diagrams, kind)
        return send_file(io.BytesIO(content), as_attachment=True, download_name=f"sentence.{kind}")
    words = ["show", result.name, f"--sentence={address}", "--labels", labels]
    return render_template(
        "sentence.html",
        step="explore",
        found=found,
        pictures=[
            (diagram, picture([diagram], "svg", _TREE_POINTS), _MEANINGS[order])
            for order, diagram in zip(USUAL_ORDERS, diagrams, strict=True)
        ],
        labels=labels,
        label_names=_LABELS,
        formats=FORMATS,
        command=" ".join(["deplen", *map(quoted, words), "--out", "sentence.pdf"]),
    )
