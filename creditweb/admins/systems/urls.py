from django.urls import path

from . import publish_views, setting_views, tree_views, views

app_name = "systems"
# A node's code is free text in an imported file, so it goes in the query and not in the path.
urlpatterns = [
    path("", views.system_list, name="list"),
    path("new/", views.new, name="new"),
    path("new/empty/", views.new_empty, name="new_empty"),
    path("import/", views.import_file, name="import"),
    path("<int:version_id>/", views.detail, name="detail"),
    path("<int:version_id>/copy/", views.copy, name="copy"),
    path("<int:version_id>/delete/", views.delete, name="delete"),
    path("<int:version_id>/export.json", views.export_case_file, name="export_case_file"),
    path("<int:version_id>/export.xlsx", views.export_workbook, name="export_workbook"),
    path("<int:version_id>/add-group/", tree_views.add, {"group": True}, name="add_group"),
    path("<int:version_id>/add-indicator/", tree_views.add, {"group": False}, name="add_indicator"),
    path("<int:version_id>/node/", tree_views.node, name="node"),
    path("<int:version_id>/node/move/", tree_views.move, name="move"),
    path("<int:version_id>/node/delete/", tree_views.delete, name="delete_node"),
    path("<int:version_id>/reorder/", tree_views.reorder, name="reorder"),
    path("<int:version_id>/weights/", tree_views.weights, name="weights"),
    path("<int:version_id>/curve/", tree_views.curve, name="curve"),
    path("<int:version_id>/about/", setting_views.about, name="about"),
    path("<int:version_id>/method/", setting_views.method, name="method"),
    path("<int:version_id>/weighting/", setting_views.weighting, name="weighting"),
    path("<int:version_id>/grades/", setting_views.grades, name="grades"),
    path("<int:version_id>/rules/", setting_views.rules, name="rules"),
    path("<int:version_id>/changes/", publish_views.changes, name="changes"),
    path("<int:version_id>/publish/", publish_views.publish, name="publish"),
    path("<int:version_id>/effect/", publish_views.work_out_effect, name="effect"),
    path("<int:version_id>/retire/", publish_views.retire, name="retire"),
]
