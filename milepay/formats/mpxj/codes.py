"""Activity codes: those of P6 and Asta, and the text fields and outline codes of MS Project."""

import re
from collections.abc import Sequence
from typing import Any

from milepay.formats.mpxj.java import java_class
from milepay.formats.plans.plan import Plan, Task
from milepay.instances import limits

LONGEST_CODE = 60  # characters; a longer text is a remark


def add_codes(file: Any, plan: Plan, tasks: Sequence[tuple[Any, Task]]) -> None:
    fields, has_codes = _custom_fields(file), len(file.getActivityCodes()) > 0
    for row, task in tasks:
        texts = {name: str(row.getCachedValue(field) or "").strip() for name, field in fields.items()}
        codes = {name: text for name, text in texts.items() if 0 < len(text) <= LONGEST_CODE}
        for code in row.getActivityCodeValues().values() if has_codes else ():
            kind, value = code.getParentCode().getName(), code.getName() or code.getDescription()
            if kind and value:
                codes[kind] = value
                plan.code_names[kind, value] = plan.code_names.get((kind, value)) or _names(code)
        if codes:
            task.fields["codes"] = codes


def _custom_fields(file: Any) -> dict[str, Any]:
    """The fields that hold any text, by the planner's name for each, or else by its own: Text1."""
    kind, found = java_class("org.mpxj.TaskField"), {}
    for field in file.getTasks().getPopulatedFields():
        if isinstance(field, kind) and re.fullmatch(r"(TEXT|OUTLINE_CODE)\d+", field.name()):
            custom = file.getCustomFields().get(field)
            found[(custom.getAlias() if custom is not None else None) or field.getName()] = field
    return dict(sorted(found.items()))


def _names(code: Any) -> tuple[str, ...]:
    names: list[str] = []
    while code is not None and len(names) < limits.NESTING:
        names += [code.getName(), code.getDescription()]
        code = code.getParentValue()
    return tuple(filter(None, names))
