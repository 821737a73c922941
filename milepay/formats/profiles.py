"""The two ways to read a planner's file: as well as we can, and exactly as version 0.1 read it.

``--dates ignore`` selects ``VERSION_0_1``. A saved result fits only the project that it was found for, so
that profile must give the same project for the same file for ever, with all its misreadings.

If your change to a reader alters the project of a file that 0.1 could read, make it depend on a field here.
"""

from typing import NamedTuple


class Profile(NamedTuple):
    """What the readers have learnt since 0.1. Each comment ends with what happens without the field."""

    # Planned dates, progress and each task's calendar are followed. Else all work is planned in full, from
    # its links, on the calendar that most tasks use.
    dates: bool
    # The currency, accruals, P6's default price, a sheet's values and expenses, and its rates without a
    # table of assignments are read. Else they are not, and each cost is paid at its activity's start.
    money_details: bool
    # Currencies must agree, a header's scale and rate apply, and columns of cost are added up. Else each
    # amount is the bare number in its cell.
    money_units: bool
    # Actual and remaining costs, curves, prices, costs per use, credits and the timing of a summary's own
    # cost are read, level of effort runs with its work, and waiting time gets no share of a budget. Else
    # each task costs its stated budget, and the own cost of any other row is shared out by duration.
    job_costs: bool
    # Summary tasks give their names to the WBS. Else its branches have only codes.
    wbs_names: bool
    # P6's shifts may be written as 8:00 AM, and a calendar inherits from its base. Else neither is seen.
    p6_calendars: bool
    # A P6 resource has no units before its first limit, and the highest of one day's limits holds. Else the
    # first limit holds from the start, and the last of a day's is taken.
    p6_limits: bool
    # An assignment's units in MS Project are its work over the duration. Else they are as first typed.
    units_from_work: bool
    # GanttProject's worked weekends, yearly holidays and loads are read, and a constraint that is switched
    # off is not. Else the file is as MPXJ reads it.
    gantt_project: bool
    # Sheets and columns are found in any language, by the stems of their headers and by what they hold.
    # Else the plain English headers count, and others only where the plan is wrong without them.
    sheet_layout: bool
    # Names may be indented into further columns, and second lines, overviews and the totals of phases are
    # left out. Else there is one column of names, and those rows are tasks.
    sheet_outline: bool
    # Swapped days and months, WBS codes such as 7.10, and a resource's spellings are repaired. Else they
    # are taken as saved.
    sheet_repairs: bool
    # Links that could refer to either of two columns are refused, and those to rows that a filter hid are
    # dropped. Else the likelier column is taken, and a link to a hidden row is a mistake.
    sheet_links: bool
    # An error in an XLS or ODS cell is refused, a month needs more than three letters in common with an
    # English one, and short Japanese or Chinese text is recognised. Else an error is an empty cell.
    strict_cells: bool
    # A sheet's dates are set beside its durations and links, to find the week, what a finish means, and
    # which rows disagree. Else the week is Monday to Friday, with any weekend day that many dates fall on.
    sheet_timing: bool


CURRENT = Profile._make(True for _ in Profile._fields)
VERSION_0_1 = Profile._make(False for _ in Profile._fields)
