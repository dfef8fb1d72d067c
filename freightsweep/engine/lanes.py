"""The one vector operation in the engine: relax a link for a whole batch of roots.

    for lane in range(LANES):
        if cost[u, lane] + length < cost[v, lane]:
            cost[v, lane], edge[v, lane] = cost[u, lane] + length, e

Written like that, it runs at half the speed or, if LLVM unrolls it, a sixth. So it is spelled out
in LLVM's portable vector type, which becomes AVX-512, AVX2 or NEON as the processor allows.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 32


def _relax(_typing: Any, cost: Any, edge: Any, u: Any, v: Any, length: Any, e: Any) -> Any:
    """True if a lane of row-major (V, LANES) `cost` fell. `u`, `v` and `e` are `uint32`."""

    def generate(context: Any, build: Any, signature: Any, arguments: Any) -> Any:
        def row(array: int, vertex: Any) -> Any:
            data = context.make_array(signature.args[array])(context, build, arguments[array]).data
            rows = build.bitcast(data, ir.VectorType(data.type.pointee, LANES).as_pointer())
            return build.gep(rows, [vertex])

        def in_every_lane(scalar: Any) -> Any:
            blank = ir.Constant(ir.VectorType(scalar.type, LANES), None)
            first = build.insert_element(blank, scalar, ir.IntType(32)(0))
            zeros = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
            return build.shuffle_vector(first, blank, zeros)

        u, v, length, e = arguments[2:]
        via_u = build.fadd(build.load(row(0, u), align=8), in_every_lane(length))
        known, known_edge = build.load(row(0, v), align=8), build.load(row(1, v), align=4)
        falls = build.fcmp_ordered("<", via_u, known)
        build.store(build.select(falls, via_u, known), row(0, v), align=8)
        build.store(build.select(falls, in_every_lane(e), known_edge), row(1, v), align=4)
        bits = ir.IntType(LANES)
        return build.icmp_unsigned("!=", build.bitcast(falls, bits), bits(0))

    vertex = types.uint32
    return types.boolean(cost, edge, vertex, vertex, types.float64, vertex), generate


relax: Any = intrinsic(_relax)
