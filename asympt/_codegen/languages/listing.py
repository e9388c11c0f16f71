"""A routine as a list of short assignments, in one language's syntax.

A node gets a name if it is used twice, or if its line would be too long without one. So no
expression needs a continuation line, however many terms it has.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from asympt._codegen.languages.syntax import Syntax
from asympt._codegen.program.graph import ARGUMENT, CALL, NAMED, NEGATIVE, NUMBER, RATIO
from asympt._codegen.program.lowering import Lowered
from asympt._codegen.program.names import identifier
from asympt._codegen.program.routines import Program, Routine

_WIDTH = 72
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_PRECEDENCE = {
    **dict.fromkeys(("<", "<="), _COMPARISON),
    **dict.fromkeys(("+", "-", NEGATIVE), _SUM),
    **dict.fromkeys(("*", "/", RATIO), _PRODUCT),
}


class Step(NamedTuple):
    name: str
    text: str
    comment: str

    def remark(self, marker: str) -> str:
        """The comment that ends the line, if there is one."""
        return f"  {marker} {self.comment}" if self.comment else ""


class Listing:
    """`opening` steps lead to the `conditions`, and `steps` from there to the results.

    A result is the `value`, or else the entries of the `arrays`.
    """

    def __init__(self, lowered: Lowered, syntax: Syntax, routines: Mapping[str, str]) -> None:
        self.routine = routine = lowered.routine
        self.name = routines[routine.name]
        self._nodes, self._syntax, self._routines = lowered.graph.nodes, syntax, routines
        self._scope = scope = syntax.scope()
        for name in routines.values():
            scope.claim(name)
        array_names = [scope.claim(name) for name in routine.arrays]
        self.arguments = [scope.claim(identifier(symbol.name)) for symbol in routine.symbols]
        self._temporaries, self._constants = scope.numbered("t"), scope.numbered("c")
        self._uses = self._count_uses([*lowered.conditions, *lowered.results])
        self.unused = [name for i, name in enumerate(self.arguments) if i not in self._uses]
        self.operations = {self._nodes[i].operation for i in self._uses}
        self._texts: dict[int, tuple[str, int]] = {}
        self.steps: list[Step] = []
        self.conditions = self._write(lowered.conditions)
        self.opening, self.steps = self.steps, []
        results = iter(self._write(lowered.results))
        self.arrays = {
            name: [next(results) for _ in formulas]
            for name, formulas in zip(array_names, routine.arrays.values(), strict=True)
        }
        self.value = next(results, None)

    def documentation(self) -> list[str]:
        """The summary, then a line for each argument."""
        width = max(map(len, self.arguments), default=0)
        pairs = zip(self.arguments, self.routine.arguments, strict=True)
        lines = (f"  {name:{width}}  {argument.meaning}" for name, argument in pairs)
        return [self.routine.summary, "", *lines]

    def _count_uses(self, roots: Sequence[int]) -> Counter[int]:
        uses = Counter(roots)
        for position in reversed(range(len(self._nodes))):
            if position in uses:
                uses.update(self._nodes[position].operands)
        return uses

    def _write(self, roots: Sequence[int]) -> list[str]:
        for position in sorted(self._count_uses(roots).keys() - self._texts.keys()):
            self._write_node(position)
        return [self._texts[root][0] for root in roots]

    def _write_node(self, position: int) -> None:
        node = self._nodes[position]
        while len(text := self._text(position)) > _WIDTH and node.operation != NAMED:
            inline = [i for i in node.operands if self._can_be_named(i)]
            if not inline:
                break
            self._name(max(inline, key=lambda i: len(self._texts[i][0])))
        self._texts[position] = text, self._precedence(node.operation)
        if node.operation == NUMBER:
            if node.label:
                self._name(position)
        elif node.operation in ("choose", NAMED) or self._is_repeated(position):
            self._name(position)

    def _precedence(self, operation: str) -> int:
        if operation == "pow" and self._syntax.has_power_operator:
            return _POWER
        return _PRECEDENCE.get(operation, _ATOM)

    def _can_be_named(self, position: int) -> bool:
        text, precedence = self._texts[position]
        return precedence != _COMPARISON and not text.isidentifier()

    def _is_repeated(self, position: int) -> bool:
        return self._uses[position] > 1 and self._is_work(position)

    def _is_work(self, position: int) -> bool:
        """Whether to repeat the node would be to repeat arithmetic."""
        node = self._nodes[position]
        if node.operation == NEGATIVE:
            return self._is_work(node.operands[0])
        return node.operation not in (NUMBER, RATIO) and self._can_be_named(position)

    def _name(self, position: int) -> None:
        node = self._nodes[position]
        is_number = node.operation == NUMBER
        if node.operation == NAMED:
            name = self._scope.claim(identifier(node.label))
        else:
            name = next(self._constants if is_number else self._temporaries)
        self.steps.append(Step(name, self._texts[position][0], node.label if is_number else ""))
        self._texts[position] = name, _ATOM

    def _text(self, position: int) -> str:
        operation, operands, value, label = self._nodes[position]
        if operation == ARGUMENT:
            return self.arguments[int(value)]
        if operation == NUMBER:
            return self._syntax.number(value)
        if operation == NAMED:
            return self._texts[operands[0]][0]
        if operation == CALL:
            return f"{self._routines[label]}({self._texts[operands[0]][0]})"
        if operation == NEGATIVE:
            return "-" + self._operand(operands[0], _PRODUCT)
        precedence = self._precedence(operation)
        if precedence == _POWER:
            return self._syntax.spell(operation, *(self._operand(i, _ATOM) for i in operands))
        if precedence == _ATOM:
            return self._syntax.spell(operation, *(self._texts[i][0] for i in operands))
        left, right = operands
        associates = operation == self._nodes[right].operation == "*"
        return self._syntax.spell(
            "/" if operation == RATIO else operation,
            self._operand(left, precedence),
            self._operand(right, precedence if associates else precedence + 1),
        )

    def _operand(self, position: int, least_precedence: int) -> str:
        text, precedence = self._texts[position]
        return text if precedence >= least_precedence else f"({text})"


def listings(program: Program, syntax: Syntax) -> list[Listing]:
    """The program's routines, and after them the special functions that they call."""
    lowered = _lowered(program.routines)
    names = {each.routine.name: program.name_of(each.routine) for each in lowered}
    names |= {table.name: table.name for table in program.tables}
    return [Listing(each, syntax, names) for each in lowered]


@lru_cache(maxsize=1)  # C's source and header share it.
def _lowered(routines: tuple[Routine, ...]) -> list[Lowered]:
    lowered = list(map(Lowered, routines))
    called = {name: routine for caller in lowered for name, routine in caller.calls.items()}
    return lowered + [Lowered(called[name]) for name in sorted(called)]
