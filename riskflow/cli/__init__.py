"""The command line's arguments and exit statuses."""

import math
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

from riskflow.cli import commands, evidence_commands, tree_commands
from riskflow.cli.streams import OutputError, guarded_streams
from riskflow.errors import MachineError, StudyError
from riskflow.evidence.roles import ROLES
from riskflow.notation import count
from riskflow.upgrades.solvers.settings import EXACT, OBJECTIVES, PARAMETERS
from riskflow.version import __version__

_STUDY = "a folder of workbooks or CSV files, or one file"
_TOP = "a gate or a SIF, and may be repeated; default: every top"


def _number(below: float = math.inf) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < (value := float(text)) < below:
            raise ArgumentTypeError(
                "it must be above 0" + (f" and below {below:g}" if below < math.inf else "")
            )
        return value

    return number


def _whole(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not least <= (value := int(text)) < 2**32:
            raise ArgumentTypeError(f"it must be {least} or more, and below 2^32")
        return value

    return whole_number


def _add_solver(add: Callable[..., object]) -> None:
    add("--solver", choices=PARAMETERS, default=EXACT, help="default: exact")
    add("--seed", type=_whole(0), metavar="N", help="of a heuristic; default: the study's Seed")
    add("--objective", choices=OBJECTIVES, help="of pso (default: str) or cross-entropy (default: cost)")
    add("--population", type=_whole(4), metavar="N", help="of a heuristic; default: its paper's")
    add("--iterations", type=_whole(1), metavar="N", help="likewise")


def _add_report_options(add: Callable[..., object]) -> None:
    add("--no-inputs", action="store_true", help="keep confidential input files out of the PDF")
    add("--templates", type=Path, metavar="DIR", help="a house style: logo, house.css, templates and fonts")


def _add_word_options(add: Callable[..., object]) -> None:
    add("--docx", action="store_true", help="also write report.docx, an editable copy for Word")
    add("--docx-template", type=Path, metavar="FILE", help="write that copy on this .docx or .dotx")


def _add_library(add: Callable[..., object]) -> None:
    add(
        "--library",
        type=Path,
        metavar="FILE",
        help="devices and IPL credits, for a study that names no Library",
    )


def _parser(only: str | None = None) -> ArgumentParser:
    """The parser of every command or, since they take a while to set up, of `only` that one."""
    about = "HAZOP, LOPA and SIL verification, from spreadsheets to a PDF report."
    parser = ArgumentParser("riskflow", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"riskflow {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(function: Callable[..., int], *, of_study: bool = True) -> Callable[..., object]:
        name, text = function.__name__.replace("_", "-"), function.__doc__
        if only not in (None, name):
            return lambda *names, **options: None
        own = choices.add_parser(name, help=text, description=text, allow_abbrev=False)
        own.set_defaults(command=function)
        if of_study:
            own.add_argument("study", type=Path, metavar="STUDY", help=_STUDY)
        if of_study or function in (commands.run, commands.watch, evidence_commands.diff, tree_commands.tree):
            _add_library(own.add_argument)
        return own.add_argument

    add = command(commands.run, of_study=False)
    add("study", type=Path, nargs="+", metavar="STUDY", help=_STUDY)
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="where to write; default: STUDY/out, or NAME-out beside a file",
    )
    add("--no-report", action="store_true", help="only results.json and results.xlsx")
    add(
        "--strict",
        action="store_true",
        help="exit with 1 unless every SIF passes, also as operated, and no error is open",
    )
    add("--sif", action="append", metavar="NAME", help="a report on this SIF alone; may be repeated")
    add("--full", action="store_true", help="every SIF's drawings, even in a report of more than 20")
    add(
        "--unit",
        action="append",
        metavar="NAME",
        help="a report on a Plant unit or a HAZOP node; may be repeated",
    )
    _add_report_options(add)
    _add_word_options(add)

    add = command(commands.app, of_study=False)
    add("folder", type=Path, nargs="?", metavar="FOLDER", help="a study, or a folder of studies")
    add("--port", type=_whole(0), default=0, metavar="N", help="default: 0, which takes a free one")
    add("--no-browser", action="store_true", help="only print the address")

    add = command(commands.watch, of_study=False)
    add("inbox", type=Path, metavar="INBOX", help="the folder to watch")
    add("--out", type=Path, metavar="DIR", help="where each study gets a folder; default: INBOX/out")
    add(
        "--settle",
        type=_number(),
        default=2.0,
        metavar="SECONDS",
        help="for which a study must lie still; default: 2",
    )
    add("--once", action="store_true", help="catch up, and stop")
    _add_report_options(add)
    _add_word_options(add)

    add = command(evidence_commands.verify, of_study=False)
    add("report", type=Path, metavar="REPORT.pdf")
    add("study", type=Path, nargs="?", metavar="STUDY", help="to use in place of the inputs inside it")
    add("--extract", type=Path, metavar="DIR", help="also write its inputs to this new folder")
    add("--strict", action="store_true", help="exit with 1 unless everything could be checked")
    add("--redraw", type=Path, metavar="FILE", help="also write the report afresh from its inputs")
    add(
        "--trust",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a root certificate for its signatures",
    )

    add = command(evidence_commands.sign, of_study=False)
    add("report", type=Path, metavar="REPORT.pdf")
    add("study", type=Path, nargs="?", metavar="STUDY", help="for a report that does not carry its inputs")
    add("--key", type=Path, required=True, metavar="FILE", help="your certificate and key, as .p12 or .pfx")
    add("--role", choices=ROLES, help="default: the first that has not signed")
    add("--out", type=Path, metavar="FILE", help="a new file; default: sign the report in place")

    add = command(evidence_commands.diff, of_study=False)
    add("old", type=Path, metavar="OLD", help="a study, or a report.pdf")
    add("new", type=Path, metavar="NEW", help="likewise")
    add("--pdf", type=Path, metavar="FILE", help="also write the comparison here")

    add = command(commands.optimize)
    add("--out", type=Path, metavar="DIR", help="where to write; default: as for run")
    add("--no-report", action="store_true", help="only results.json and results.xlsx")
    _add_report_options(add)
    add("--sif", action="append", metavar="NAME", help="may be repeated; default: each SIF that has Options")
    _add_solver(add)

    add = command(commands.apply)
    add("--out", type=Path, metavar="DIR", help="a new folder; default: NAME-upgraded beside the study")
    add("--sif", metavar="NAME", help="only this SIF")
    add("--upgrade", type=_whole(1), metavar="N", help="its upgrade with this number in the report")
    add("--design", type=_whole(1), metavar="N", help="or: this design, of optimize with the options below")
    _add_solver(add)

    add = command(commands.what_if)
    add("--bypass", action="append", metavar="TAG", help="a tag or a SIF to bypass; may be repeated")
    add("--for", dest="lasting", metavar="TIME", help='for how long, such as "72 h" or "20 days"')
    add("--defer", action="append", metavar="TAG", help="or: a tag or a SIF whose proof test is put off")
    add("--by", metavar="TIME", help='by how long, such as "3 months"')
    add("--pdf", type=Path, metavar="FILE", help="also write a form to sign, to this new file")
    add("--strict", action="store_true", help="exit with 1 unless every target is kept")

    add = command(commands.check)
    add("--json", action="store_true", help="print the reading record as JSON")

    add = command(commands.init, of_study=False)
    add("folder", type=Path, metavar="FOLDER", help="where to put study.xlsx")

    add = command(commands.lopa)
    add("--out", type=Path, metavar="FILE", help="default: lopa-draft.xlsx in the study's output folder")
    add("--all", action="store_true", dest="every", help="also the entries with a tolerable rank")

    add = command(tree_commands.tree, of_study=False)
    add("model", type=Path, nargs="+", metavar="MODEL", help="Open-PSA files, or a study")
    add("--json", action="store_true", dest="as_json", help="print JSON")
    add("--cut-sets", action="store_true", help="also cut sets and importance")
    add("--top", action="append", metavar="NAME", help=_TOP)
    add(
        "--mission-time",
        type=_number(2e6),
        metavar="HOURS",
        help="default: the study's, or 8760 for Open-PSA",
    )
    add(
        "--cut-off",
        type=_number(1),
        metavar="P",
        help="approximate: leave out the cut sets less likely than P",
    )
    add("--max-nodes", type=_number(1e15), metavar="N", help="the node budget; default: 1e8")
    add("--max-memory", type=_number(), metavar="MB", help="the memory budget; default: 3000")

    add = command(tree_commands.export)
    add("--out", type=Path, metavar="DIR", help="default: open-psa or pnml in the study's output folder")
    add("--top", action="append", metavar="NAME", help=_TOP)
    add("--time-dependent", action="store_true", help="events as functions of time, and not as their means")
    add("--pnml", action="store_true", help="the Petri nets, and not the fault trees")
    add(
        "--site-rates",
        type=Path,
        metavar="FILE",
        help="or: the rates from the site's records, as a new library",
    )
    return parser


def main() -> None:
    """Run the command in `sys.argv`, and exit with its status: 2 for bad input, 3 for a computer's fault."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads are slow to start, and can reorder a sum
    with guarded_streams():
        _run(_parser("tree" if sys.argv[1:2] == ["tree"] else None))


def _run(parser: ArgumentParser) -> None:
    if len(sys.argv) < 2:
        parser.exit(2, parser.format_help())
    try:
        try:
            arguments = vars(parser.parse_args())
            sys.exit(arguments.pop("command")(**arguments))
        finally:
            sys.stdout.flush()  # while its failure can still be told
    except StudyError as error:
        parser.exit(2, f"{error}\n\n{count(len(error.problems), 'problem')}. Nothing was written.\n")
    except (MachineError, OutputError) as error:
        parser.exit(3, f"{error}\n")
    except OSError as error:  # as when a library has no room for its temporary files
        parser.exit(
            3, f"This computer stopped the work ({error}). Check your access, and the room on the disk.\n"
        )
    except MemoryError:
        parser.exit(3, "This computer ran out of memory. Close other programs, or lower the memory budget.\n")
    except KeyboardInterrupt:
        parser.exit(130, "\nStopped.\n")
