"""The links of a GanttProject file. MPXJ reads only those that leave a task at the top of the outline."""

from typing import Any
from xml.etree import ElementTree

from milepay.formats.mpxj.java import java_class, java_integer
from milepay.instances.errors import InputError

TYPES = {"1": "START_START", "2": "FINISH_START", "3": "FINISH_FINISH", "4": "START_FINISH"}


def add_links_of_subtasks(file: Any, xml: bytes) -> None:
    """The XML has passed the guard. MPXJ's unique ids are the file's ids plus one."""
    days, kinds = java_class("org.mpxj.TimeUnit").DAYS, java_class("org.mpxj.RelationType")
    for element in ElementTree.fromstring(xml).iterfind("tasks/task//task"):
        for link in element.iterfind("depend"):
            try:
                before, after = (
                    file.getTaskByUniqueID(java_integer(int(e.get("id", "")) + 1)) for e in (element, link)
                )
                lag = java_class("org.mpxj.Duration").getInstance(float(link.get("difference", 0)), days)
            except (ValueError, OverflowError):
                raise InputError(
                    f"a link of task {element.get('name')!r:.60} is damaged. Save it again."
                ) from None
            if before is not None and after is not None:
                kind = kinds.valueOf(TYPES.get(link.get("type", ""), "FINISH_START"))
                builder = java_class("org.mpxj.Relation$Builder")()
                after.addPredecessor(builder.predecessorTask(before).type(kind).lag(lag))
