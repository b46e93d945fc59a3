"""A logarithm that LLVM can vectorise within a loop, as it cannot the C library's.

It is good to a few units in the last place, and NaN but for a positive, finite, normal number. With x = 2^k·m and m
between √½ and √2, ln x = k·ln 2 + 2·artanh(s), where s = (m - 1)/(m + 1).
"""

import math
import struct
import sys

from .assembly import literal


def quick_log() -> str:
    """The text of the function."""
    root, series = struct.unpack(">q", struct.pack(">d", math.sqrt(0.5)))[0], ""
    for k in range(9, -1, -1):  # Horner's rule
        higher = f"%sum{k + 1}" if k < 9 else literal(2 / 21)
        series += f"%term{k} = fmul contract double {higher}, %square\n"
        series += f"%sum{k} = fadd contract double %term{k}, {literal(2 / (2 * k + 1))}\n"
    return f"""define internal double @quick_log(double %x) alwaysinline nounwind {{
        %bits = bitcast double %x to i64
        %above = sub i64 %bits, {root}
        %exponent = and i64 %above, {-(2**52)}
        %rest = sub i64 %bits, %exponent
        %m = bitcast i64 %rest to double
        %high = lshr i64 %above, 32
        %short = trunc i64 %high to i32
        %whole = ashr i32 %short, 20
        %k = sitofp i32 %whole to double
        %less = fsub double %m, 1.0
        %more = fadd double %m, 1.0
        %s = fdiv double %less, %more
        %square = fmul double %s, %s
        {series}
        %small = fmul contract double %s, %sum0
        %large = fmul contract double %k, {literal(math.log(2))}
        %ln = fadd contract double %large, %small
        %normal = fcmp oge double %x, {literal(sys.float_info.min)}
        %finite = fcmp olt double %x, {literal(math.inf)}
        %sound = and i1 %normal, %finite
        %result = select i1 %sound, double %ln, double {literal(math.nan)}
        ret double %result
    }}
    """
