import pytest
from django.utils import translation

from scoring.files.benchmark_table import Row
from scoring.methods.wording import Refusal
from scoring.models.statements import Benchmark
from scoring.services.financials import benchmarks
from tests.files.statement_samples import workbook
from tests.statement_builders import benchmark

HEADER = "Industry,Size class,Year,Ratio,Average,Unit,Source"


def imported(cast, *lines):
    return benchmarks.import_table(actor=cast.admin, content="\n".join([HEADER, *lines]).encode())


@pytest.mark.parametrize(
    ("ratio", "written", "value"),
    [
        ("Debt ratio", "55%,", 0.55),
        ("资产负债率", "55％,%", 0.55),
        ("debt_ratio", "55,%", 0.55),
        ("debt_ratio", "0.55,Fraction", 0.55),
        ("return_on_assets", "-0.5%,%", -0.005),
        ("quick_ratio", "0.9,", 0.9),
        ("quick_ratio", "90,%", 0.9),
    ],
)
def test_a_percentage_is_read_as_its_sign_or_unit_says(cast, ratio, written, value):
    imported(cast, f"retail,,2025年,{ratio},{written},Made up")
    assert Benchmark.objects.get().value == value


def test_every_fault_is_listed_by_row_and_nothing_is_saved(cast):
    with pytest.raises(Refusal) as refusal:
        imported(
            cast,
            "retail,,2025,debt_ratio,55%,,Made up",
            "retail,,2025,debt_ratio,56%,,Made up",
            "retail,,2024,debt_ratio,55,,Made up",
            "retail,,2023,debt_ratio,0.55,%,Made up",
            "mining,huge,25,debt_ratio,nan,,",
            "retail,,2025,revenue,5%,,Made up",
        )
    faults = str(refusal.value).splitlines()
    assert [fault[:5] for fault in faults] == ["Row 3", "Row 4", "Row 5", *["Row 6"] * 5, "Row 7"]
    assert "Row 2 has the same" in faults[0]
    assert "percentage or a fraction" in faults[2]
    assert not Benchmark.objects.exists()


def test_importing_again_replaces_and_makes_no_duplicates(cast):
    imported(cast, "retail,,2025,debt_ratio,55%,,A", "retail,Small,2025,debt_ratio,50%,,A")
    lines = ("retail,All sizes,2025,debt_ratio,55%,,A", "retail,small,2025,debt_ratio,51%,,B")
    assert imported(cast, *lines, "retail,,2024,debt_ratio,5%,,A") == (1, 1, 1)
    assert Benchmark.objects.values_list("value", "source").get(size_class="small") == (0.51, "B")


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_an_export_imports_unchanged(cast, language):
    benchmark(value=0.07, source="=1+1")
    benchmark("return_on_assets", 0.004, size_class="micro")
    benchmark("quick_ratio", 0.85)
    with translation.override(language):
        content = benchmarks.export_table(Benchmark.objects.all())
    assert benchmarks.import_table(actor=cast.admin, content=content) == (0, 0, 3)


def test_the_blank_template_and_other_tables_are_refused(cast):
    with pytest.raises(Refusal, match="no benchmarks"):
        benchmarks.import_table(actor=cast.admin, content=benchmarks.export_table([]))
    with pytest.raises(Refusal, match="not a table of benchmarks"):
        benchmarks.import_table(actor=cast.admin, content=workbook({"A": [["Name", "Year"]]}))


def test_a_size_column_that_is_not_recognised_does_not_mean_all_sizes(cast):
    table = "Industry,{},Year,Ratio,Average,Source\nretail,small,2025,debt_ratio,55%,Made up"
    with pytest.raises(Refusal, match="Size class"):
        benchmarks.import_table(actor=cast.admin, content=table.format("Bracket").encode())
    benchmarks.import_table(actor=cast.admin, content=table.format("规模").encode())
    assert Benchmark.objects.get().size_class == "small"


def test_only_admins_write_and_a_twin_is_refused(cast):
    row = Row("retail", "", 2025, "debt_ratio", 0.5, "Made up")
    with pytest.raises(Refusal, match="Only an admin"):
        benchmarks.save(actor=cast.officer, row=row)
    benchmarks.save(actor=cast.admin, row=row)
    with pytest.raises(Refusal, match="already a benchmark"):
        benchmarks.save(actor=cast.admin, row=row)
