from scoring.services.systems import editing, publishing
from tests import builders
from tests.access.route import ADMIN, ANY_STAFF, Route


def routes(cast):
    second = editing.start_from_version(actor=cast.admin, version=builders.published(cast))
    published = [publishing.publish(actor=cast.admin, version=second).pk]
    draft, node = [builders.draft(cast).pk], {"node": "U1"}
    readable = ("detail", "node", "changes", "export_case_file", "export_workbook")
    pages = ("add_group", "add_indicator", "weights", "about", "method", "weighting", "grades", "rules", "publish")
    acts = ("copy", "delete", "node", "move", "delete_node", "reorder", "curve", "effect", "publish")
    return [
        Route("systems:list", ANY_STAFF),
        *(Route(f"systems:{name}", ADMIN) for name in ("new", "new_empty", "import")),
        *(Route(f"systems:{name}", ANY_STAFF, published, data=node) for name in readable),
        *(Route(f"systems:{name}", ADMIN, draft, data=node) for name in (*readable, *pages) if name != "changes"),
        *(Route(f"systems:{name}", ADMIN, draft, "post", node) for name in acts),
        *(Route(f"systems:{name}", ADMIN, published, "post", node) for name in ("retire", "copy", "node")),
    ]
