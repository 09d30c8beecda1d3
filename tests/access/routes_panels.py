from tests import builders, panelling
from tests.access.route import ADMIN, Route


def routes(cast):
    panel = panelling.panel(cast)
    panelling.enter(cast, panel, Ann=panelling.FALLING, Bo=panelling.RISING)
    seat = panelling.seat(panel, "Ann")
    pages = ("detail", "weights", "workings", "rounds", "settings", "adopt", "assign")
    files = ("agreed", "import", "template", "export")
    return [
        *(Route(f"panels:{name}", ADMIN) for name in ("list", "experts", "add_expert")),
        *(Route(f"panels:{name}", ADMIN, [panel.pk]) for name in (*pages, *files)),
        Route("panels:edit_expert", ADMIN, [seat.expert_id]),
        Route("panels:open", ADMIN, [builders.draft(cast).pk]),
        Route("panels:seat", ADMIN, [panel.pk, seat.pk]),
        Route("panels:act", ADMIN, [panel.pk], "post", {"action": "close"}),
        Route("panels:email", ADMIN, [panel.pk], "post"),
    ]
