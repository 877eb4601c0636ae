"""The kernel holds no floating point, and no `eval`, `pickle` or `assert`.

A float need not be spelled: `1 / 3` makes one. So mypy gives the type of every expression, and the
syntax is searched for what mypy knows only as Any. Planted samples show that each rule bites.
"""

import ast
import re
import shutil

import pytest
from mypy import build, nodes, types
from mypy.find_sources import create_source_list
from mypy.options import Options
from mypy.server.subexpr import get_subexpressions
from support import ROOT

EXACT_MATH = {"ceil", "comb", "factorial", "floor", "gcd", "isqrt", "lcm", "perm", "prod"}
BANNED_MODULES = {
    *("array", "ast", "cmath", "ctypes", "decimal", "random", "statistics", "struct", "tomllib"),
    *("marshal", "pickle"),
}
BANNED_NAMES = {
    *("complex", "float", "ipow", "itruediv", "pow", "truediv", "__pow__", "__rpow__"),
    *("eval", "exec", "__import__"),
}
# An integer to a negative power is a float, and no type tells the sign. These are never negative.
WHOLE_POWERS = {
    ("kernel.kinds.any_angles", "4**unknowns"),
    ("kernel.quantum.angles", "n ** (2 * k + 1)"),
    ("kernel.quantum.angles", "10**digits"),
    ("kernel.quantum.angles", "10 ** (digits - 1)"),
}
EXACT_RESULTS = {
    "/": {"fractions.Fraction", "pathlib.Path"},
    "**": {"fractions.Fraction", "builtins.int"},
}
FLOAT_FORMAT = re.compile(r"%[-+0-9.]*[efg]|\{[^{}]*:[^{}]*[efg%]\}", re.IGNORECASE)

HEADER = """
import json, os, sys
from fractions import Fraction
from typing import Any
def sample(n: int, part: Fraction, unknown: Any) -> object:
"""
PLANTED = {
    "literal": "return 0.5",
    "exponent": "return 1e3",
    "imaginary": "return 2j",
    "conversion": "return float(n)",
    "conversion_of_each": "return list(map(float, [n]))",
    "conversion_by_method": "return part.__float__()",
    "complex": "return complex(n, n)",
    "square_root": "import math; return math.sqrt(2) / 3",
    "renamed_root": "from math import sqrt as isqrt; return isqrt(n)",
    "constant": "from math import pi; return pi",
    "math_by_name": "import math; return getattr(math, 'log2')(n)",
    "float_inside_math": "from math import isclose; return isclose(n, 1)",
    "division": "return n / 3",
    "division_made_whole": "return int(n / 3)",
    "division_made_a_fraction": "return Fraction(n / 3)",
    "division_in_place": "unknown /= 3; return unknown",
    "division_of_any": "return unknown / 3",
    "division_of_either": "return (n or part) / 3",
    "division_of_an_empty_sum": "return sum(part for _ in range(n)) / 3",
    "division_in_a_lambda": "return lambda a, b: a / b",
    "division_in_text": "return f'{n / 3}'",
    "division_on_another_platform": "if sys.platform == 'none': return n / 3",
    "division_by_function": "from operator import truediv as over; return over(n, 3)",
    "division_by_method": "return list(map(n.__truediv__, [3]))",
    "negative_power": "return 2**-1",
    "unknown_power": "return 2**n",
    "power_in_place": "n **= -1; return n",
    "power_by_function": "return pow(2, n)",
    "fractional_power": "return part ** Fraction(1, 2)",
    "clock": "import time; return time.time()",
    "file_time": "return os.stat('.').st_mtime",
    "floats_in_a_tuple": "return os.getloadavg()",
    "floats_in_a_buffer": "return memoryview(bytes(8)).cast('d')",
    "json": "return json.loads('0.5')",
    "json_by_name": "from json import loads; return loads('0.5')",
    "unpacked": "import struct; return struct.unpack('d', bytes(8))",
    "decimal": "from decimal import Decimal; return Decimal(n).sqrt()",
    "formatted": "return f'{n:.3e}'",
    "formatted_by_percent": "return '%.3f' % n",
    "formatted_by_method": "return '{:.3g}'.format(n)",
    "assertion": "assert n",
    "evaluation": "return eval('1')",
    "unpickling": "import pickle; return pickle.loads(b'')",
}
EXACT = "from math import isqrt; return part / 3, n / part, n // 3, n**2, part**n, f'{isqrt(n):03}'"


def is_inexact(found):
    """Whether a type is float or complex, holds one, or is a function that returns one."""
    match found := types.get_proper_type(found):
        case types.Instance():
            named = found.type.fullname in ("builtins.float", "builtins.complex")
            return named or any(map(is_inexact, found.args))
        case types.TupleType() if found.partial_fallback.type.fullname == "os.stat_result":
            return False  # its times count where they are read
        case types.TupleType() | types.UnionType():
            return any(map(is_inexact, found.items))
        case types.CallableType():
            return is_inexact(found.ret_type)
        case types.Overloaded():
            return all(map(is_inexact, found.items))
    return False


def faults_of_types(module, source, type_of):
    for node in get_subexpressions(module):
        found = types.get_proper_type(type_of.get(node))
        if is_inexact(found):
            yield node.line, f"an expression of type {found}"
        elif isinstance(node, nodes.OpExpr) and node.op in EXACT_RESULTS:
            result = found.type.fullname if isinstance(found, types.Instance) else None
            text = source.splitlines()[node.line - 1][node.column : node.end_column]
            text += ")" * (text.count("(") - text.count(")"))  # mypy's span leaves these out
            if result not in EXACT_RESULTS[node.op] and (module.fullname, text) not in WHOLE_POWERS:
                yield node.line, f"{text} is not known to be exact"


def is_banned(node):
    match node:
        case ast.Assert() | ast.Constant(value=float() | complex()):
            return True
        case ast.AugAssign(op=ast.Div() | ast.Pow()):  # a statement, so it has no type
            return True
        case ast.Name(id=name) | ast.Attribute(attr=name) | ast.alias(name=name):
            return name in BANNED_NAMES or (
                isinstance(node, ast.alias) and name.partition(".")[0] in {"math", *BANNED_MODULES}
            )
        case ast.ImportFrom(module="math"):
            return not {alias.name for alias in node.names} <= EXACT_MATH
        case ast.ImportFrom(module=str(name), level=0):
            return name.partition(".")[0] in {"json", *BANNED_MODULES}
        case ast.Call(func=ast.Attribute(value=ast.Name(id="json"), attr="load" | "loads")):
            return not {"parse_float", "parse_constant"} <= {each.arg for each in node.keywords}
        case ast.FormattedValue(format_spec=ast.JoinedStr(values=[*_, ast.Constant(value=spec)])):
            return spec[-1] in "eEfFgG%"
        case (
            ast.BinOp(left=ast.Constant(value=str(text)), op=ast.Mod())
            | ast.Call(func=ast.Attribute(value=ast.Constant(value=str(text)), attr="format"))
        ):
            return bool(FLOAT_FORMAT.search(text))
    return False


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    """By module, for a copy of the kernel and for the samples, from one run of mypy."""
    folder = tmp_path_factory.mktemp("floats")
    shutil.copytree(ROOT / "certkit/kernel", folder / "kernel")
    for name, body in (PLANTED | {"exact": EXACT}).items():
        (folder / f"sample_{name}.py").write_text(f"{HEADER}    {body}\n")
    options = Options()
    options.preserve_asts = options.export_types = options.check_untyped_defs = True
    options.incremental, options.cache_dir = False, str(folder / ".cache")
    sources = create_source_list([str(folder)], options)
    built, found = build.build(sources, options), {}
    for each in sources:
        with open(each.path, encoding="utf-8") as file:
            source = file.read()
        banned = filter(is_banned, ast.walk(ast.parse(source)))
        found[each.module] = [
            *faults_of_types(built.files[each.module], source, built.types),
            *((node.lineno, ast.unparse(node)) for node in banned),
        ]
    return found


def test_the_kernel_has_no_floating_point_eval_pickle_or_assert(faults):
    kernel = {name: found for name, found in faults.items() if name.startswith("kernel")}
    assert len(kernel) == len(list((ROOT / "certkit/kernel").rglob("*.py")))
    assert {name: found for name, found in kernel.items() if found} == {}


def test_every_planted_sample_is_found_and_exact_arithmetic_is_not(faults):
    assert [name for name in PLANTED if not faults[f"sample_{name}"]] == []
    assert faults["sample_exact"] == []
