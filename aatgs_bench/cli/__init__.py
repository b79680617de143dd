"""The commands. Each imports what it needs when it runs, so that `--help` answers at once."""

import os
import shlex
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

import click

from .._version import __version__
from ..errors import InputError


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


@contextmanager
def _ending_signals_interrupt(received: list[int]) -> Iterator[None]:
    """A batch system ends a job with SIGTERM, and a closed terminal with SIGHUP. Both act as Ctrl-C does."""

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise KeyboardInterrupt

    with ExitStack() as stack:
        for number in (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)):
            if signal.getsignal(number) is signal.SIG_DFL and current_thread() is main_thread():
                stack.callback(signal.signal, number, signal.signal(number, interrupt))
        yield


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # not every terminal has η
                stream.reconfigure(errors="replace")
        return super().main(*arguments, **options)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        """Turn what users can put right into one line and an exit code."""
        from .terminal import say

        received: list[int] = []
        try:
            with _ending_signals_interrupt(received):
                return super().invoke(ctx)
        except InputError as error:
            say(str(error), err=True)
            ctx.exit(2)
        except MemoryError:
            say("There is not enough memory. Use a smaller problem, or raise the limit", err=True)
            ctx.exit(1)
        except BrokenPipeError:
            raise
        except OSError as error:
            cause = str(error)
            if error.filename:
                cause = f"{error.filename}: {error.strerror}"
            say(f"{cause}. Earlier results are whole; put this right and repeat the command", err=True)
            ctx.exit(1)
        except KeyboardInterrupt as interrupt:
            say(f"Interrupted. {interrupt}".rstrip(), err=True)
            for note in getattr(interrupt, "__notes__", ()):
                click.echo(note, err=True)  # a command to copy is not wrapped
            ctx.exit(128 + max(received, default=signal.SIGINT))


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
@click.option(
    "--add",
    "added",
    multiple=True,
    metavar="METHOD",
    help="Add to every experiment: a label, FILE.py:NAME, an entry in {...}, or a YAML file of entries.",
)
@click.option("--quick", is_flag=True, help="Use the config's smaller sizes. Full results are left alone.")
@click.option("--jobs", "-j", type=int, metavar="N", help="Run N at a time; -1 for one a core.  [default: 1]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@click.option("--resume", is_flag=True, help="Reuse the finished runs of your own Python code too.")
@click.option("--force", is_flag=True, help="Compute even the runs that are stored.")
@click.option("--dry-run", is_flag=True, help="Check the configs and list their runs.")
@click.option("--quiet", is_flag=True, help="Print only warnings, errors and a line for each config.")
def run(
    configs: tuple[str, ...],
    results: Path | None,
    overrides: tuple[str, ...],
    added: tuple[str, ...],
    quick: bool,
    jobs: int | None,
    **flags: Any,
) -> None:
    """Run configs, store the results and print a summary.

    CONFIG is a YAML file, or the name of a shipped config. A config that names Python code runs it.
    """
    if jobs == 0:
        raise click.BadParameter("give at least 1, or -1 for one a core", param_hint="--jobs")
    if jobs and flags["scheduler"]:
        raise click.UsageError("--jobs is for this machine and --scheduler for a cluster. Give one of them")
    if flags["force"] and flags["resume"]:
        raise click.UsageError(
            "--force computes every run. To go on with an interrupted one, give --resume alone"
        )
    from .running import Options, run_configs

    arguments = click.get_current_context().meta["arguments"]
    words = [word for word in arguments if word not in ("--force", "--resume")]
    options = Options(jobs or 1, resuming=shlex.join(["aatgs-bench", *words, "--resume"]), **flags)
    if not run_configs(configs, results, overrides, added, quick, options):
        sys.exit(1)


@main.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@_results_option
@click.option(
    "--methods", multiple=True, metavar="LABEL", help="Show this method. Repeat it for more, in their order."
)
@click.option(
    "--cases",
    multiple=True,
    metavar="TEXT",
    help="Show the problem of this name, or else those whose titles hold this text.",
)
@click.option("--seed", type=int, metavar="K", help="Show the runs of this seed alone.")
@click.option(
    "--x",
    type=click.Choice(["iterations", "evaluations", "seconds"], case_sensitive=False),
    default="iterations",
    show_default=True,
    help="The horizontal axis of convergence plots. With seconds, that of the ratios and profiles too.",
)
@click.option("--y", metavar="METRIC", help="A problem's metric or a method's diagnostic, for the residual.")
@click.option("--xlim", type=(float, float), metavar="A B", help="The limits of the horizontal axis.")
@click.option("--ylim", type=(float, float), metavar="A B", help="The limits of the vertical axis.")
@click.option(
    "--rtol", type=float, metavar="TOL", help="Judge the stored histories by this looser tolerance."
)
@click.option(
    "--with",
    "others",
    multiple=True,
    type=_Folder(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Show the runs of this folder too.",
)
@click.option(
    "--label",
    "labels",
    multiple=True,
    metavar="OLD=NEW",
    help="Rename a method or a panel. An empty NEW hides a panel's title.",
)
@click.option("--color", "colours", multiple=True, metavar="LABEL=COLOUR", help="Give a method this colour.")
@click.option(
    "--baseline",
    metavar="LABEL",
    help="The method that ratios refer to; by default the first of those with the most runs.",
)
@click.option("--restarts", is_flag=True, help="Mark the restarts, on the curves of one seed.")
@click.option("--rows", type=int, metavar="N", help="Of panels.")
@click.option("--columns", type=int, metavar="N", help="Of panels. With --rows, those that fit are shown.")
@click.option("--width", metavar="WIDTH", help="Of each figure, as in 5.125in, 8.6cm or 252pt.")
@click.option("--style", metavar="FILE", help="A Matplotlib style file, laid over ours.")
@click.option(
    "--format",
    "formats",
    multiple=True,
    type=click.Choice(["png", "pdf", "svg", "pgf"], case_sensitive=False),
    default=["png", "pdf"],
    show_default=True,
    help="Of the figures. Repeat it for several.",
)
@click.option("--math", is_flag=True, help="Set what stands between $ signs in a label as mathematics.")
@click.option(
    "--out",
    type=_Folder(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write there, and leave the results folder alone.",
)
@click.option(
    "--force", is_flag=True, help="Replace even files that plot did not write, or that were edited."
)
def plot(
    names: tuple[str, ...],
    results: Path | None,
    out: Path | None,
    width: str | None,
    force: bool,
    **chosen: Any,
) -> None:
    """Make figures and tables of stored results.

    NAME is a config's file name without its ending, or its folder of results. The default is all.
    """
    from ..report.choices import Choices, inches
    from .reporting import plot_results

    plot_results(names, results, Choices(width=inches(width), **chosen), out, force)


@main.command()
@click.argument("old", type=_Folder(file_okay=False, path_type=Path))
@click.argument("new", type=_Folder(file_okay=False, path_type=Path))
@click.option("--brief", is_flag=True, help="Print only the counts.")
def diff(old: Path, new: Path, brief: bool) -> None:
    """Compare two folders of results, of one config or of many.

    Exits with 1 if a run is missing, differs by more than rounding, or may do so.
    """
    from .comparing import diff_folders

    if not diff_folders(old, new, brief):
        sys.exit(1)


@main.command()
@click.argument("folder", type=_Folder(file_okay=False, path_type=Path))
@click.option(
    "--results",
    type=_Folder(file_okay=False, path_type=Path),
    metavar="DIR",
    default="reproduced",
    show_default=True,
    help="Where the new results go.",
)
@click.option("--allow-code", is_flag=True, help="Run the Python code that the stored config names.")
@click.option("--jobs", "-j", type=int, default=1, metavar="N", help="Run N at a time; -1 for one a core.")
def reproduce(folder: Path, results: Path, allow_code: bool, jobs: int) -> None:
    """Run the config that is stored in FOLDER again, and compare as diff does."""
    from .comparing import reproduce_folder

    if not reproduce_folder(folder, results, allow_code, jobs or 1):
        sys.exit(1)


@main.command()
@_results_option
@click.option("--brief", is_flag=True, help="Print only the claims that differ, and the counts.")
def verify(results: Path | None, brief: bool) -> None:
    """Check the paper's claims against stored results.

    Writes README.md and studies.md in the results folder. Exits with 1 if a claim differs in a way that is
    not known.
    """
    from .reporting import verify_results

    if not verify_results(results, brief):
        sys.exit(1)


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
