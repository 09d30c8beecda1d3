from collections.abc import Iterable, Iterator
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from scoring.files.matrices import read_matrix
from scoring.management.file_command import FileCommand, format_table
from scoring.methods.aga import repair
from scoring.methods.case import Weighting
from scoring.methods.consistency import CR_LIMIT, DEFAULT_RI, RANDOM_INDEX
from scoring.methods.experts import weigh_experts
from scoring.methods.priority import PRIORITIES

_AGA = "aga-cahp"


class Command(FileCommand):
    help = "Weigh the items of judgement matrices in CSV files or workbooks."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--method", choices=[*PRIORITIES, _AGA], default="eigen")
        parser.add_argument("--ri", choices=list(RANDOM_INDEX), default=DEFAULT_RI, help="the random-index table")

    def process(self, content: bytes, options: dict[str, Any]) -> tuple[dict[str, Any], Iterable[str]]:
        file, method, ri = read_matrix(content), options["method"], options["ri"]
        weighting = Weighting(priority="eigen" if method == _AGA else method, ri=ri)
        (expert,) = weigh_experts([file.judgement], file.labels, weighting)
        data = {
            "labels": file.labels,
            "weights": expert.weights.tolist(),
            "lambda_max": expert.lambda_max,
            "cr": expert.cr,
            "ri": ri,
            "skipped": expert.skipped,
        }
        if method == _AGA:
            proposal = repair(expert.matrix, ri=ri)
            data |= {
                "weights": proposal.weights.tolist(),
                "matrix": proposal.matrix.tolist(),
                "cic": proposal.cic,
                "cic_before_local_step": proposal.cic_before_local_step,
                "d": proposal.d,
                "cr_after": proposal.cr_after,
            }
        return data, _describe(data)


def _describe(data: dict[str, Any]) -> Iterator[str]:
    labels = data["labels"]
    weights = [[label, f"{weight:.4f}"] for label, weight in zip(labels, data["weights"], strict=True)]
    yield from format_table([[_("Indicator"), _("Weight")], *weights])
    yield f"λmax {data['lambda_max']:.4f}  CR {_ratio(data['cr'])}  RI {data['ri']}"
    yield _("The judgements are consistent.") if data["cr"] < CR_LIMIT else _("The judgements are not consistent.")
    if data["skipped"]:
        yield _("Skipped pairs: %(count)s. Filling them in flatters CR.") % {"count": data["skipped"]}
    if "matrix" in data:
        yield f"AGA-CAHP  CR {_ratio(data['cr_after'])}  CIC {data['cic']:.5f}  d {data['d']}"
        rows = [[label, *(f"{cell:.4f}" for cell in row)] for label, row in zip(labels, data["matrix"], strict=True)]
        yield from format_table([["", *labels], *rows])


def _ratio(cr: float) -> str:
    """A CR just under the limit must not be rounded up to it."""
    return f"{min(cr, CR_LIMIT - 1e-4) if cr < CR_LIMIT else cr:.4f}"
