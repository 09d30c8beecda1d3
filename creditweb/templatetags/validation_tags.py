from typing import Any

from django import template

from scoring.methods.validation.backtest import ENOUGH_DEFAULTS
from scoring.services.systems import validation

register = template.Library()


@register.inclusion_tag("validation/_health.html")
def model_health() -> dict[str, Any]:
    """A card with each published version's latest back-test. For admins' pages only."""
    return {"rows": validation.latest_backtests(), "enough": ENOUGH_DEFAULTS}
