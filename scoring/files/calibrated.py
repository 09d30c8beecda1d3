"""Writing a calibration into a case file."""

import copy

from scoring.methods.validation.calibration import CalibrationReport

from .cases import Document, walk_document


def with_calibration(document: Document, report: CalibrationReport, *, cut_offs: bool = True) -> Document:
    """A copy of the document that was calibrated, with the fit in it. Fitted weights replace experts' judgements."""
    fitted = copy.deepcopy(document)
    leaves = {leaf["code"]: leaf for leaf in report["leaves"]}
    for node in walk_document(fitted["tree"]):
        if node["code"] in report["weights"]:
            node.pop("judgements", None)
            node["weights"] = list(report["weights"][node["code"]])
        elif (leaf := leaves[node["code"]])["points"]:
            node.update(levels=list(leaf["levels"]), points=list(leaf["points"]))
    if cut_offs:
        for grade, proposal in zip(fitted["grades"], report["grades"], strict=True):
            grade["from"] = proposal["start"]
    return fitted
