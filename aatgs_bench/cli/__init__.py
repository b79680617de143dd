"""The commands. Each imports what it needs when it runs, so that `--help` answers at once."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from .. import __version__
from ..problems.errors import InputError


class _Folder(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """A shell leaves the ~ in --results=~/out as it is."""
        return super().convert(os.path.expanduser(value), param, ctx)  # noqa: PTH111  (Path's can raise)


_results_option = click.option(
    "--results",
    type=_Folder(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The results folder.  [default: results]",
)


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # not every terminal has η
                stream.reconfigure(errors="replace")
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        """Turn what users can put right into one line and an exit code."""
        try:
            return super().invoke(ctx)
        except InputError as error:
            message, code = str(error), 2
        except BrokenPipeError:
            raise
        except OSError as error:
            cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
            message, code = f"{cause}. Earlier results are whole; put this right and repeat the command", 1
        except KeyboardInterrupt:
            message, code = "Interrupted. Finished runs are kept; the same command does the rest", 130
        click.echo(message, err=True)
        raise click.exceptions.Exit(code)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="aatgs-bench")
def main() -> None:
    """Run, plot and check comparisons of fixed-point accelerators.

    \b
    Start with:  aatgs-bench run bratu
                 aatgs-bench plot
    """


@main.command()
@click.argument("configs", metavar="CONFIG...", nargs=-1, required=True)
@_results_option
@click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override a key, as in problem.n=50."
)
@click.option("--quick", is_flag=True, help="Use the config's smaller sizes. Full results are left alone.")
@click.option("--jobs", "-j", type=int, metavar="N", help="Run N at a time; -1 for one a core.  [default: 1]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@click.option("--force", is_flag=True, help="Compute even the runs that are stored.")
@click.option("--dry-run", is_flag=True, help="Check the configs and list their runs.")
def run(configs: tuple[str, ...], jobs: int | None, scheduler: str | None, **options: Any) -> None:
    """Run configs, store the results and print a summary.

    CONFIG is a YAML file, or the name of a shipped config. A config that names Python code runs it.
    """
    if jobs == 0:
        raise click.BadParameter("give at least 1, or -1 for one a core", param_hint="--jobs")
    if jobs and scheduler:
        raise click.UsageError("--jobs is for this machine and --scheduler for a cluster. Give one of them")
    from .running import run_configs

    sys.exit(0 if run_configs(configs, jobs or 1, scheduler, **options) else 1)


@main.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@_results_option
@click.option(
    "--x",
    type=click.Choice(["iterations", "seconds"], case_sensitive=False),
    default="iterations",
    show_default=True,
    help="The horizontal axis of convergence plots.",
)
def plot(names: tuple[str, ...], results: Path | None, x: str) -> None:
    """Make figures and tables of stored results.

    NAME is a config's file name without its ending. The default is all that are stored.
    """
    from .reporting import plot_results

    plot_results(names, results, x)


@main.command()
@_results_option
def verify(results: Path | None) -> None:
    """Check the paper's claims against stored results.

    Writes README.md in the results folder. Exits with 1 if a claim differs in a way that is not known.
    """
    from .reporting import verify_results

    sys.exit(0 if verify_results(results) else 1)


@main.command()
@_results_option
def report(results: Path | None) -> None:
    """Write one self-contained HTML page of stored results."""
    from .reporting import write_report

    write_report(results)


@main.command("list")
def list_() -> None:
    """List the problems, methods and shipped configs."""
    from .listing import list_all

    list_all()


@main.command()
def schema() -> None:
    """Print the JSON Schema of a config, for editors."""
    import json

    from ..suite.config.schema import config_schema

    click.echo(json.dumps(config_schema(), indent=2))
