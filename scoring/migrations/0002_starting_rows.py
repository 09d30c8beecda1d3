"""The head office and a starting master scale, both of which admins can edit."""

from typing import Any

from django.db import migrations

MASTER_SCALE = [
    ("AAA", "strong", "偿债能力极强", "Extremely strong ability to repay"),
    ("AA", "strong", "偿债能力很强", "Very strong ability to repay"),
    ("A", "strong", "偿债能力较强", "Strong ability to repay"),
    ("BBB", "fair", "偿债能力一般", "Adequate ability to repay"),
    ("BB", "weak", "偿债能力较弱", "Weaker ability to repay"),
    ("B", "weak", "偿债依赖良好的经营环境", "Repayment depends on good conditions"),
    ("CCC", "poor", "违约风险较高", "High risk of default"),
    ("CC", "poor", "违约风险很高", "Very high risk of default"),
    ("C", "poor", "濒临违约", "Close to default"),
    ("D", "default", "已违约", "In default"),
]


def add_rows(apps: Any, schema_editor: Any) -> None:
    database = schema_editor.connection.alias
    head = (
        apps.get_model("scoring", "Branch")
        .objects.using(database)
        .create(code="0000", name="总行", name_en="Head office")
    )
    head.path = f"/{head.pk}/"
    head.save()
    grades = apps.get_model("scoring", "MasterGrade").objects.using(database)
    for rank, (name, band, meaning, meaning_en) in enumerate(MASTER_SCALE):
        grades.create(name=name, rank=rank, band=band, meaning=meaning, meaning_en=meaning_en)


class Migration(migrations.Migration):
    dependencies = [("scoring", "0001_initial")]
    operations = [migrations.RunPython(add_rows, migrations.RunPython.noop)]
