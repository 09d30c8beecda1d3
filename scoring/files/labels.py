"""What a reader sees for each of the case file's keys."""

from django.utils.translation import gettext_lazy as _

PRIORITIES = {"eigen": _("Eigenvector"), "geometric": _("Geometric mean"), "sum-product": _("Sum-product")}
RANDOM_INDEXES = {"saaty-1980": _("Saaty 1980"), "saaty-2005": _("Saaty 2005"), "china": _("Chinese textbooks")}
INTERVAL_RULES = {"midpoint": _("Midpoints"), "possibility": _("Degree of possibility")}
GROUP_RULES = {
    "mean": _("Mean of the weights"),
    "geometric": _("Geometric mean of the matrices"),
    "cluster": _("Weight experts by cluster"),
    "filter": _("Drop outlying experts"),
}
REPAIR_USES = {"matrix": _("Weigh the repaired matrix"), "weights": _("Take AGA-CAHP's own weights")}
METHODS = {"weighted": _("Weighted score"), "fuzzy": _("Fuzzy evaluation"), "grey": _("Grey evaluation")}
OPERATORS = {
    "product-sum": _("Weighted average M(·,⊕)"),
    "min-max": _("Dominant factor M(∧,∨)"),
    "product-max": _("Prominent factor M(·,∨)"),
    "min-sum": _("Bounded sum M(∧,⊕)"),
}
WHITENINGS = {"classic": _("Classic whitening functions"), "mou": _("Mou's whitening functions")}
ADVICE = {"lend-first": _("Lend first"), "lend-share": _("Lend up to a share"), "decline": _("Do not lend")}
MISSING_RULES = {"required": _("Required"), "skip": _("May be skipped"), "worst": _("Counts as worst if missing")}
SOURCE_KINDS = {
    "expert": _("Scored by experts"),
    "ratio": _("Built-in ratio"),
    "deal": _("Fact of the deal"),
    "typed": _("Typed value"),
    "formula": _("Own formula"),
}
CAP_FACTS = {
    "defaults_12m": _("Defaults in the last 12 months"),
    "overdues_12m": _("Overdue payments in the last 12 months"),
    "negative_equity": _("Negative equity"),
    "unaudited": _("Unaudited statements"),
}
