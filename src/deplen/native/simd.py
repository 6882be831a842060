"""Work on many bytes at a time, as LLVM vectors. Bit i of a result is about byte i.

The calling kernel must see to it that the bytes are there: only the tests check bounds. The
instructions are written with Numba's documented interface for extensions, and with llvmlite.
"""

import contextlib
import inspect
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.cgutils import create_struct_proxy
from numba.extending import intrinsic

WIDTH = 64
LISTED = 9  # How many bits `list_bits` lists at least. A line of CoNLL-U has so many tabs.
LISTING_ROOM = 16
PACKED = 7  # The most bytes that `packed` takes.
_BYTE, _INT32, _INT64 = map(ir.IntType, (8, 32, 64))
_BYTES = ir.VectorType(_BYTE, WIDTH)
_FALSE = ir.IntType(1)(0)


class _Code:
    """Writes the instructions of one call."""

    def __init__(self, context: Any, builder: Any) -> None:
        self.context, self.builder = context, builder
        try:
            self.triple, _, features = context.codegen().magic_tuple()
        except Exception:  # This is private to Numba. Without it, use what every processor has.
            self.triple = features = ""
        self.features = features.split(",")

    def address(self, array: Any, index: Any, kind: Any, items: int) -> Any:
        """A pointer to a value of this kind, which covers so many of the array's items."""
        if config.BOUNDSCHECK:
            with contextlib.suppress(ImportError):  # The check is private to Numba.
                from numba.core.cgutils import do_boundscheck

                for end in (index, self.builder.add(index, _INT64(items - 1))):
                    do_boundscheck(self.context, self.builder, end, array.nitems)
        return self.builder.bitcast(self.builder.gep(array.data, [index]), kind.as_pointer())

    def load(self, text: Any, at: Any, ahead: int = 0) -> Any:
        at = self.builder.add(at, _INT64(ahead))
        return self.builder.load(self.address(text, at, _BYTES, WIDTH), align=1)

    def compare(self, vector: Any, comparison: str, byte: Any) -> Any:
        byte = _BYTE(byte) if isinstance(byte, int) else self.builder.trunc(byte, _BYTE)
        return self.builder.icmp_unsigned(comparison, vector, self.repeat(byte, WIDTH))

    def repeat(self, value: Any, times: int) -> Any:
        first = self.builder.insert_element(ir.VectorType(value.type, 1)(None), value, _INT32(0))
        return self.pick(first, first, [0] * times)

    def pick(self, first: Any, second: Any, lanes: Any) -> Any:
        return self.builder.shuffle_vector(
            first, second, ir.VectorType(_INT32, len(lanes))(list(lanes))
        )

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        module = self.builder.module
        function = module.globals.get(name) or ir.Function(module, kind, name)
        return self.builder.call(function, arguments)

    def bits(self, flags: Any) -> Any:
        if not self.triple.startswith(("aarch64", "arm64")):
            return self.builder.bitcast(flags, _INT64)
        # ARM has no instruction for this, and LLVM's own sequence is two to ten times as long.
        # Give each of eight neighbouring bytes its own bit, and add neighbours three times over.
        weights = _BYTES([1 << i % 8 for i in range(WIDTH)])
        weighted = self.builder.and_(self.builder.sext(flags, _BYTES), weights)
        a, b, c, d = (self.pick(weighted, weighted, range(i, i + 16)) for i in range(0, WIDTH, 16))

        def add_pairs(first: Any, second: Any) -> Any:
            return self.call("llvm.aarch64.neon.addp.v16i8", first.type, first, second)

        halves = add_pairs(add_pairs(a, b), add_pairs(c, d))
        whole = self.builder.bitcast(add_pairs(halves, halves), ir.VectorType(_INT64, 2))
        return self.builder.extract_element(whole, _INT32(0))


def _instruction(write: Callable[..., Any]) -> Callable[..., int]:
    """A function for kernels. `write` gets a `_Code`, and then arrays or 64-bit integers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = [
            value if kind == types.int64 else create_struct_proxy(kind)(context, builder, value)
            for kind, value in zip(signature.args, arguments, strict=True)
        ]
        return write(_Code(context, builder), *given) or _INT64(0)

    def declare(typing_context: Any, *kinds: Any) -> Any:
        arguments = (kind if isinstance(kind, types.Array) else types.int64 for kind in kinds)
        return types.int64(*arguments), generate

    declare.__signature__ = inspect.signature(write)  # type: ignore[attr-defined]
    declare.__name__ = write.__name__
    return intrinsic(declare)  # type: ignore[no-any-return]


@_instruction
def bytes_equal(code: _Code, text: Any, at: Any, byte: Any) -> Any:
    return code.bits(code.compare(code.load(text, at), "==", byte))


@_instruction
def bytes_either(code: _Code, text: Any, at: Any, one: Any, other: Any) -> Any:
    vector = code.load(text, at)
    return code.bits(code.builder.or_(*(code.compare(vector, "==", byte) for byte in (one, other))))


@_instruction
def bytes_misplaced(code: _Code, text: Any, at: Any) -> Any:
    """Bit i tells that byte i + 3 breaks UTF-8: it continues a character, or fails to."""
    leads = [code.compare(code.load(text, at, i), ">=", b) for i, b in enumerate(b"\xf0\xe0\xc0")]
    is_due = code.builder.or_(code.builder.or_(leads[0], leads[1]), leads[2])
    continues = code.builder.icmp_signed("<", code.load(text, at, 3), _BYTES([-0x40] * WIDTH))
    return code.bits(code.builder.xor(is_due, continues))


@_instruction
def count_bits(code: _Code, bits: Any) -> Any:
    return code.builder.ctpop(bits)


@_instruction
def lowest_bit(code: _Code, bits: Any) -> Any:
    """64 if there is none."""
    return code.builder.cttz(bits, _FALSE)


@_instruction
def list_bits(code: _Code, bits: Any, base: Any, offsets: Any, slot: Any) -> None:
    """Write `base` plus the index of each of the lowest set bits to `offsets`, from `slot` on.

    `offsets` has 32-bit items. Up to `LISTING_ROOM` of them are overwritten, the spare ones with
    rubbish: that is cheaper than counting the bits.
    """
    builder, room = code.builder, ir.VectorType(_INT32, LISTING_ROOM)
    target, base = code.address(offsets, slot, room, LISTING_ROOM), builder.trunc(base, _INT32)
    if "+avx512vbmi2" in code.features:
        flags = builder.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH))
        numbers = _BYTES(list(range(WIDTH)))
        listed = code.call("llvm.x86.avx512.mask.compress.v64i8", _BYTES, numbers, numbers, flags)
        lowest = builder.zext(code.pick(listed, listed, range(LISTING_ROOM)), room)
        builder.store(builder.add(lowest, code.repeat(base, LISTING_ROOM)), target, align=4)
        return
    for i in range(LISTED):
        lowest = builder.trunc(builder.cttz(bits, _FALSE), _INT32)
        address = builder.gep(offsets.data, [builder.add(slot, _INT64(i))])
        builder.store(builder.add(base, lowest), address)
        bits = builder.and_(bits, builder.sub(bits, _INT64(1)))


@_instruction
def packed(code: _Code, text: Any, start: Any, end: Any) -> Any:
    """`text[start:end]` as one number, its first byte lowest. Reads 8, keeps up to `PACKED`."""
    builder = code.builder
    length, most = builder.sub(end, start), _INT64(PACKED)
    length = builder.select(builder.icmp_unsigned("<", length, most), length, most)
    beyond = builder.shl(_INT64(-1), builder.shl(length, _INT64(3)))
    eight = builder.load(code.address(text, start, _INT64, 8), align=1)
    return builder.and_(eight, builder.not_(beyond))


def pack(content: bytes) -> int:
    """What `packed` gives for these bytes."""
    return int.from_bytes(content, "little")


@_instruction
def copy_bytes(code: _Code, text: Any, at: Any, target: Any, to: Any) -> None:
    """Copy `WIDTH` bytes."""
    code.builder.store(code.load(text, at), code.address(target, to, _BYTES, WIDTH), align=1)
