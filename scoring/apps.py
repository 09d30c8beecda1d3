from django.apps import AppConfig
from django.utils import translation

from scoring.methods.wording import use_translator


class ScoringConfig(AppConfig):
    name = "scoring"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        use_translator(translation.gettext, translation.get_language)
