"""``milepay app``."""

from pathlib import Path

import click

from milepay.cli.reading import FILE


@click.command()
@click.argument("folder", type=FILE, required=False)
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="The port; by default 8427, or any free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(folder: Path | None, port: int | None, no_browser: bool) -> None:
    """Go from a plan to an answer in your browser, on this machine alone.

    FOLDER holds the jobs. By default it is milepay-jobs in your home folder.
    """
    from milepay.app.launch import serve

    shelf = folder or Path.home() / "milepay-jobs"

    def announce(address: str) -> None:
        click.echo(f"milepay is open at {address}")
        click.echo(f"Jobs are kept in {shelf}. Leave this window open, and press Ctrl-C to end.", err=True)

    serve(shelf, port, not no_browser, announce)
