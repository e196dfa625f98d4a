"""Translating the runtime's Python to LLVM.

The subset: annotated functions over int, float, bool, `Floats`, `Ints` and records; assignment, `if`,
`while`, `for ... in range`, `break`, `continue` and `return`; indexing, and `array[start:]` as a view;
module constants; and the functions in `_INTRINSICS`. A local keeps the type of its first value.
"""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from tellegen.solver.kernel.machine import literal
from tellegen.solver.runtime.record import Record

_INTRINSICS = {"abs": "llvm.fabs.f64", "sqrt": "llvm.sqrt.f64", "pow": "llvm.pow.f64"}
_OPERATORS = {
    ast.Add: ("add nsw", "fadd"),
    ast.Sub: ("sub nsw", "fsub"),
    ast.Mult: ("mul nsw", "fmul"),
    ast.Div: ("", "fdiv"),
    ast.BitAnd: ("and", ""),
}
_COMPARISONS = {
    ast.Lt: "slt olt",
    ast.LtE: "sle ole",
    ast.Gt: "sgt ogt",
    ast.GtE: "sge oge",
    ast.Eq: "eq oeq",
    ast.NotEq: "ne une",
}
# Fields, floats and ints never overlap; saying so lets LLVM keep fields in registers across a loop.
_PRELUDE = """
declare double @llvm.fabs.f64(double)
declare double @llvm.sqrt.f64(double)
declare double @llvm.pow.f64(double, double)
!0 = !{!"memory"}
!1 = !{!"field", !0}
!2 = !{!"floats", !0}
!3 = !{!"ints", !0}
!4 = !{!1, !1, i64 0}
!5 = !{!2, !2, i64 0}
!6 = !{!3, !3, i64 0}
"""


class Value(NamedTuple):
    kind: str
    text: str

    def __str__(self) -> str:
        return f"{_storage(self.kind)} {self.text}"


class Place(NamedTuple):
    kind: str
    address: str
    tag: str = ""


def _storage(kind: str) -> str:
    return {"int": "i64", "float": "double", "bool": "i1", "None": "void"}.get(kind, "ptr")


@cache
def _definitions(path: str) -> dict[str, ast.FunctionDef]:
    tree = ast.parse(Path(path).read_text(encoding="utf-8"))
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


def _symbol(function: Any) -> str:
    return f"{function.__module__.rpartition('.')[2]}.{function.__name__}"


def translate(entries: Iterable[Any]) -> str:
    """A module that exports each entry under its own name, with everything that they call."""
    functions = list(entries)
    parts = [_PRELUDE]
    for function in list(functions):
        kinds = function.__annotations__
        arguments = ", ".join(f"{_storage(kind)} %{name}" for name, kind in kinds.items() if name != "return")
        widen = "zext i1 %result to i64" if kinds["return"] == "bool" else "add i64 %result, 0"
        parts.append(
            f"define i64 @{function.__name__}({arguments}) nounwind {{\n"
            f"%result = call {_storage(kinds['return'])} @{_symbol(function)}({arguments})\n"
            f"%wide = {widen}\nret i64 %wide\n}}"
        )
    for function in functions:
        parts.append(_Function(function, functions).text())
    return "\n".join(parts)


class _Function:
    def __init__(self, function: Any, queue: list[Any]) -> None:
        self.function, self.queue = function, queue
        self.lines: list[str] = []
        self.locals: dict[str, Place] = {}
        self.loops: list[tuple[str, str]] = []
        self.count = 0

    def text(self) -> str:
        kinds = dict(self.function.__annotations__)
        self.result = kinds.pop("return")
        arguments = [Value(kind, f"%{name}.given") for name, kind in kinds.items()]
        for name, value in zip(kinds, arguments, strict=True):
            self.assign(ast.Name(name), value)
        self.block(_definitions(inspect.getfile(self.function))[self.function.__name__].body)
        self.lines.append("ret void" if self.result == "None" else "unreachable")
        listed = ", ".join(map(str, arguments))
        head = f"define internal {_storage(self.result)} @{_symbol(self.function)}({listed}) nounwind {{"
        slots = [f"{place.address} = alloca {_storage(place.kind)}" for place in self.locals.values()]
        return "\n".join([head, *slots, *self.lines, "}"])

    def name(self) -> str:
        self.count += 1
        return f"n{self.count}"

    def emit(self, kind: str, instruction: str) -> Value:
        value = Value(kind, f"%{self.name()}")
        self.lines.append(f"{value.text} = {instruction}")
        return value

    def leave(self, instruction: str, following: str | None = None) -> None:
        self.lines += [instruction, f"{following or self.name()}:"]

    def branch(self, test: ast.expr, then: Callable[[], Any], otherwise: Callable[[], Any]) -> None:
        yes, no, end = self.name(), self.name(), self.name()
        self.leave(f"br {self.convert(self.value(test), 'bool')}, label %{yes}, label %{no}", yes)
        then()
        self.leave(f"br label %{end}", no)
        otherwise()
        self.leave(f"br label %{end}", end)

    def block(self, statements: Iterable[ast.stmt]) -> None:
        for node in statements:
            match node:
                case ast.Expr(ast.Constant()):
                    pass
                case ast.Expr(call):
                    self.value(call)
                case ast.Assign([ast.Tuple(targets)], ast.Tuple(sources)):
                    for target, value in zip(
                        targets, [self.value(source) for source in sources], strict=True
                    ):
                        self.assign(target, value)
                case ast.Assign([target], source):
                    self.assign(target, self.value(source))
                case ast.AugAssign(target, operator, source):
                    self.assign(target, self.value(ast.BinOp(target, operator, source)))
                case ast.If(test, body, other):
                    self.branch(test, lambda: self.block(body), lambda: self.block(other))  # noqa: B023
                case ast.While(test, body):
                    self.loop(test, body, [])
                case ast.For(ast.Name() as counter, ast.Call(ast.Name("range"), limits), body):
                    self.count_through(counter, limits, body)
                case ast.Break() | ast.Continue():
                    self.leave(f"br label %{self.loops[-1][isinstance(node, ast.Break)]}")
                case ast.Return(source):
                    self.leave(f"ret {self.convert(self.value(source), self.result) if source else 'void'}")
                case _:
                    raise SyntaxError(f"{self.function.__name__}: cannot translate {ast.unparse(node)}")

    def loop(self, test: ast.expr, body: list[ast.stmt], after: list[ast.stmt]) -> None:
        top, inside, again, end = (self.name() for _ in range(4))
        self.leave(f"br label %{top}", top)
        self.leave(f"br {self.convert(self.value(test), 'bool')}, label %{inside}, label %{end}", inside)
        self.loops.append((again, end))
        self.block(body)
        self.loops.pop()
        self.leave(f"br label %{again}", again)
        self.block(after)
        self.leave(f"br label %{top}", end)

    def count_through(self, counter: ast.Name, limits: list[ast.expr], body: list[ast.stmt]) -> None:
        start, stop = (ast.Constant(0), *limits) if len(limits) == 1 else limits[:2]
        stride = ast.literal_eval(limits[2]) if len(limits) == 3 else 1
        position, end = ast.Name(self.name()), ast.Name(self.name())
        self.assign(position, self.value(start))
        self.assign(end, self.value(stop))
        test = ast.Compare(position, [ast.Lt() if stride > 0 else ast.Gt()], [end])
        self.loop(
            test,
            [ast.Assign([counter], position), *body],
            [ast.AugAssign(position, ast.Add(), ast.Constant(stride))],
        )

    def place(self, node: ast.expr) -> Place:
        match node:
            case ast.Name(name):
                return self.locals[name]
            case ast.Attribute(owner, name):
                record = self.value(owner)
                holder = Record.types[record.kind]
                offset = getattr(holder.layout, name).offset
                address = self.emit("", f"getelementptr inbounds i8, {record}, i64 {offset}")
                return Place(holder.fields[name], address.text, ", !tbaa !4")
            case ast.Subscript(owner, position):
                array, index = self.value(owner), self.convert(self.value(position), "int")
                kind, item, tag = {"Floats": ("float", "double", 5), "Ints": ("i32", "i32", 6)}.get(
                    array.kind, (array.kind[5:-1], "ptr", 4)
                )
                address = self.emit(array.kind, f"getelementptr inbounds {item}, {array}, {index}")
                return Place(kind, address.text, f", !tbaa !{tag}")
        raise SyntaxError(f"{self.function.__name__}: cannot assign to {ast.unparse(node)}")

    def assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            self.locals.setdefault(target.id, Place(value.kind, f"%{target.id}.local"))
        place = self.place(target)
        if place.kind == "i32":
            stored = f"i32 {self.emit('', f'trunc {self.convert(value, int.__name__)} to i32').text}"
        else:
            stored = str(self.convert(value, place.kind))
        self.lines.append(f"store {stored}, ptr {place.address}{place.tag}")

    def convert(self, value: Value, kind: str) -> Value:
        if value.kind == kind:
            return value
        instruction = {
            ("int", "float"): f"sitofp {value} to double",
            ("bool", "float"): f"uitofp {value} to double",
            ("bool", "int"): f"zext {value} to i64",
            ("int", "bool"): f"icmp ne {value}, 0",
        }.get((value.kind, kind))
        if instruction is None:
            raise SyntaxError(f"{self.function.__name__}: a {value.kind} is used as a {kind}")
        return self.emit(kind, instruction)

    def pair(self, left: ast.expr, right: ast.expr, floating: bool = False) -> tuple[Value, Value, bool]:
        first, second = self.value(left), self.value(right)
        floating = floating or "float" in (first.kind, second.kind)
        kind = "float" if floating else "int"
        return self.convert(first, kind), self.convert(second, kind), floating

    def choose(self, test: ast.expr, then: ast.expr, otherwise: ast.expr) -> Value:
        result = ast.Name(self.name())
        self.branch(
            test,
            lambda: self.assign(result, self.value(then)),
            lambda: self.assign(result, self.value(otherwise)),
        )
        return self.value(result)

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(bool(truth)):
                return Value("bool", str(int(truth)))
            case ast.Constant(int(whole)):
                return Value("int", str(whole))
            case ast.Constant(float(number)):
                return Value("float", literal(number))
            case ast.Name(name) if name not in self.locals:
                return self.value(ast.Constant(self.function.__globals__[name]))
            case ast.Subscript(owner, ast.Slice(start, None, None)) if start:
                return Value(self.value(owner).kind, self.place(ast.Subscript(owner, start)).address)
            case ast.Name() | ast.Attribute() | ast.Subscript():
                kind, address, tag = self.place(node)
                if isinstance(node, ast.Attribute) and kind in Record.types and Record.types[kind].inline:
                    return Value(kind, address)
                if kind == "i32":
                    return self.emit(
                        "int", f"sext i32 {self.emit('', f'load i32, ptr {address}{tag}').text} to i64"
                    )
                return self.emit(kind, f"load {_storage(kind)}, ptr {address}{tag}")
            case ast.BinOp(left, operator, right):
                first, second, floating = self.pair(left, right, isinstance(operator, ast.Div))
                return self.emit(first.kind, f"{_OPERATORS[type(operator)][floating]} {first}, {second.text}")
            case ast.Compare(left, [comparison], [right]):
                first, second, floating = self.pair(left, right)
                predicate = _COMPARISONS[type(comparison)].split()[floating]
                return self.emit(
                    "bool", f"{'fcmp' if floating else 'icmp'} {predicate} {first}, {second.text}"
                )
            case ast.UnaryOp(ast.Not(), operand):
                return self.emit("bool", f"xor {self.convert(self.value(operand), 'bool')}, 1")
            case ast.UnaryOp(ast.USub(), operand):
                return self.value(ast.BinOp(operand, ast.Mult(), ast.Constant(-1)))
            case ast.BoolOp(connective, [head, *rest]):
                tail = ast.UnaryOp(
                    ast.Not(), ast.UnaryOp(ast.Not(), ast.BoolOp(connective, rest) if rest[1:] else rest[0])
                )
                if isinstance(connective, ast.And):
                    return self.choose(head, tail, ast.Constant(False))
                return self.choose(head, ast.Constant(True), tail)
            case ast.IfExp(test, then, otherwise):
                return self.choose(test, then, otherwise)
            case ast.Call(ast.Name(name), arguments):
                return self.call(name, arguments)
            case ast.Call(routine, arguments):
                listed = ", ".join(str(self.value(argument)) for argument in arguments)
                self.lines.append(f"call void {self.value(routine).text}({listed})")
                return Value("None", "")
        raise SyntaxError(f"{self.function.__name__}: cannot translate {ast.unparse(node)}")

    def call(self, name: str, arguments: list[ast.expr]) -> Value:
        if name in ("min", "max"):
            # Like Python's, they keep the first argument unless a later one beats it, so a later NaN loses.
            head = ast.Call(ast.Name(name), arguments[:-1], []) if arguments[2:] else arguments[0]
            first, second, floating = self.pair(head, arguments[-1])
            test = f"{'fcmp o' if floating else 'icmp s'}{'lt' if name == 'min' else 'gt'} {second}, {first.text}"
            return self.emit(first.kind, f"select {self.emit('bool', test)}, {second}, {first}")
        values = [self.value(argument) for argument in arguments]
        if name == "int":
            return self.emit("int", f"fptosi {values[0]} to i64")
        if name in _INTRINSICS:
            listed = ", ".join(str(self.convert(value, "float")) for value in values)
            return self.emit("float", f"call double @{_INTRINSICS[name]}({listed})")
        function = self.function.__globals__[name]
        if function not in self.queue:
            self.queue.append(function)
        *kinds, result = function.__annotations__.values()
        listed = ", ".join(str(self.convert(value, kind)) for value, kind in zip(values, kinds, strict=True))
        instruction = f"call {_storage(result)} @{_symbol(function)}({listed})"
        if result != "None":
            return self.emit(result, instruction)
        self.lines.append(instruction)
        return Value("None", "")
