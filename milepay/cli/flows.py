"""``milepay flows``."""

from pathlib import Path
from typing import Any

import click

from milepay.cli.reading import Source, takes_project
from milepay.cli.risk import ALLOCATIONS, feasible_schedule, give_analysis
from milepay.cli.running import seed_flag
from milepay.cli.writing import check_outputs, json_flag, output_flag, schedule_file


@click.command()
@takes_project
@schedule_file
@click.option(
    "--allocation", default="fewest-arcs", metavar="NAME", help=f"{ALLOCATIONS}; the first by default."
)
@click.option("--move", default="shuffle", metavar="NAME", help="For rals: shuffle, insert or swap.")
@click.option(
    "--criterion", default="npv", metavar="NAME", help="For rals: npv (after right shifts) or flex."
)
@click.option("--iterations", default=100, metavar="N", help="For rals: allocations to try; 100 by default.")
@click.option("--time-limit", default=2.0, metavar="S", help="Seconds for fewest-arcs or rals; 2 by default.")
@seed_flag
@output_flag(".json, .graphml or .html")
@json_flag
def flows(
    source: Source, schedule: Path | None, outputs: tuple[Path, ...], as_json: bool, **chosen: Any
) -> None:
    """Show which activity hands its resources to which."""
    from milepay.proactive.flows.analysis import flows as allocate
    from milepay.reports.outputs import write
    from milepay.reports.text.risk import flows_text

    check_outputs(outputs, [*source.files, *filter(None, [schedule])], (".json", ".graphml", ".html"))
    project = source.read()
    plan = feasible_schedule(source, project, schedule, any_funding=True)
    found = allocate(project, plan, **chosen)

    def write_other(path: Path) -> None:
        if path.suffix.lower() == ".graphml":
            found.write_graphml(path)
        else:
            write(path, project, plan, flows=found)

    give_analysis(found, flows_text(found, plan), outputs, as_json, write_other)
