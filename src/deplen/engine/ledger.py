"""Which pieces are done."""

from collections.abc import Iterable

from deplen.engine.checkpoints import Checkpoint, Receipt, SpanKey


class Ledger:
    """The receipts of all spans. A piece that was computed twice counts once."""

    def __init__(self, checkpoints: Iterable[Checkpoint] = ()) -> None:
        self.checkpoints: dict[str, Checkpoint] = {}
        self._spans: dict[SpanKey, list[Receipt | None]] = {}  # Indexed by `Receipt.serial`.
        self._sole: dict[SpanKey, Receipt] = {}  # Of the spans that are one piece, as most are.
        for checkpoint in checkpoints:
            self.add(checkpoint)

    def __bool__(self) -> bool:
        return bool(self.checkpoints)

    def add(self, checkpoint: Checkpoint) -> None:
        self.checkpoints[checkpoint.name] = checkpoint
        for receipt in checkpoint.receipts:
            receipt.checkpoint = checkpoint.name
            if receipt.serial == 0 and receipt.digests is not None:
                self._sole[receipt.span] = receipt
                continue
            known = self._spans.setdefault(receipt.span, [])
            known += [None] * (receipt.serial + 1 - len(known))
            known[receipt.serial] = receipt

    def serials(self, span: SpanKey) -> frozenset[int]:
        """The numbers of an unfinished span's pieces that are done."""
        return frozenset(r.serial for r in self._spans.get(span, ()) if r is not None)

    def receipts(self, span: SpanKey) -> list[Receipt]:
        """A span's receipts in order, up to its last or to the first that is missing."""
        if sole := self._sole.get(span):
            return [sole]
        receipts = []
        for receipt in self._spans.get(span, ()):
            if receipt is None:
                break
            receipts.append(receipt)
            if receipt.digests is not None:
                break
        return receipts

    def sole_receipt(self, span: SpanKey) -> Receipt | None:
        """The receipt of a span that is done and has only one piece."""
        return self._sole.get(span)

    def is_done(self, span: SpanKey) -> bool:
        receipts = self.receipts(span)
        return bool(receipts) and receipts[-1].digests is not None
