"""The activity codes of an XER file."""

from milepay.formats.plans.plan import Plan, Task
from milepay.formats.primavera.tables import Tables
from milepay.instances import limits


def add_codes(tables: Tables, plan: Plan, tasks: dict[str, Task]) -> None:
    """``tasks`` are keyed by P6's internal ids."""
    types = {row["actv_code_type_id"]: row["actv_code_type"] for row in tables["ACTVTYPE"]}
    codes = {row["actv_code_id"]: row for row in tables["ACTVCODE"]}
    for row in tables["TASKACTV"]:
        task, code = tasks.get(row["task_id"]), codes.get(row["actv_code_id"])
        if task is None or code is None:
            continue
        kind, value = types.get(code["actv_code_type_id"]), code["short_name"] or code["actv_code_name"]
        if not (kind and value):
            continue
        task.fields.setdefault("codes", {})[kind] = value
        if (kind, value) not in plan.code_names:
            names: list[str] = []
            while code is not None and len(names) < limits.NESTING:
                names += [code["short_name"], code["actv_code_name"]]
                code = codes.get(code["parent_actv_code_id"])
            plan.code_names[kind, value] = tuple(filter(None, names))
