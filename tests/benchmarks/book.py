"""A made-up loan book on PostgreSQL, for benchmarks: `build(size)` in an empty, migrated database.

A hundred model firms, from failing to excellent, get statements and are rated through the product's own functions.
The database then copies their figures to every enterprise, so each stored rating replays.
"""

from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal

import orjson
from django.db import connection, transaction
from django.utils import timezone

from scoring.demo.statements import _history
from scoring.methods.financials.statement_items import STATEMENTS, amounts_of
from scoring.models.accounts import Branch, Role, User
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise, Industry
from scoring.models.indexes import IndexVersion
from scoring.models.statements import Benchmark
from scoring.services.access import people
from scoring.services.financials import measurements
from scoring.services.grading import ratings
from scoring.services.systems import versions
from tests import builders

MODELS = 100
RATINGS_EACH = 10
FIRMS_A_CHAIN = 200


@dataclass
class Book:
    """The cast's officer and approver see a fifth of the book; `officer` and `approver` here see all of it."""

    cast: builders.Cast
    officer: User
    approver: User
    version: IndexVersion
    deal_version: IndexVersion
    branches: list[Branch]


def build(size=100_000):
    """`size` enterprises (ids 1 to `size`, at least 1,000) in ten branches, with 10 × `size` ratings.

    Each has three statements for each of two years. The first one in 200 are core enterprises, three in ten have a
    rated deal, one in twenty has a credit event, and one in seventy has a rating waiting for approval.
    """
    cast = builders.Cast()
    more = [
        people.create_branch(actor=None, code=f"B{n}", name=f"示例分行{n}", parent=cast.head_office) for n in range(7)
    ]
    book = Book(
        cast,
        builders.user("head_officer", Role.OFFICER, cast.head_office),
        builders.user("head_approver", Role.APPROVER, cast.head_office),
        builders.published(cast, "wu"),
        builders.published(cast, "liu"),
        [cast.branch, cast.sub_branch, cast.other_branch, *more],
    )
    officers = [cast.officer, cast.officer, cast.other_officer]
    officers += [builders.user(f"officer_{branch.code}", Role.OFFICER, branch) for branch in more]
    slots = {
        "size": size,
        "cores": size // FIRMS_A_CHAIN,
        "models": MODELS,
        "each": RATINGS_EACH,
        "today": timezone.localdate(),
        "branches": [branch.pk for branch in book.branches],
        "officers": [officer.pk for officer in officers],
        "approver": book.approver.pk,
        "industries": Industry.values,
        "codes": [builders.credit_code(10**8 + n) for n in range(1, size + 1)],
    }
    with transaction.atomic(), connection.cursor() as cursor:
        # The rows are consistent by construction, and checking ten million keys would take minutes.
        cursor.execute("SET LOCAL session_replication_role = replica; SET LOCAL maintenance_work_mem = '256MB'")
        _store_model_statements(cursor)
        cursor.execute("CREATE INDEX ON model_statement (model); ANALYZE model_statement")
        for statement in _RECORDS:
            cursor.execute(statement, slots)
        _store_benchmarks()
        cursor.execute("ANALYZE")
        _store_model_ratings(cursor, book)
        with _indexed_afterwards(cursor, "scoring_rating"):
            cursor.execute(_RATINGS, slots)
        for statement in _STANDING:
            cursor.execute(statement)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    return book


def _store_model_statements(cursor):
    cursor.execute("CREATE TEMP TABLE model_statement (model int, kind text, day date, figures jsonb) ON COMMIT DROP")
    with cursor.copy("COPY model_statement FROM STDIN") as copy:
        for model in range(MODELS):
            firm = Enterprise(revenue=Decimal(2 * 10**7 + model * 731_917), total_assets=Decimal(3 * 10**7))
            health = 0.2 + 0.8 * model / MODELS
            years = _history(firm, (health, health), timezone.localdate().year - 1)
            for day, amounts in list(years.items())[-2:]:
                for kind in STATEMENTS:
                    figures = {key: f"{amount:.2f}" for key, amount in amounts_of(kind, amounts).items()}
                    copy.write_row((model, kind, day, orjson.dumps(figures).decode()))


def _store_benchmarks():
    Benchmark.objects.bulk_create(
        Benchmark(industry=industry, year=timezone.localdate().year - 2, ratio=ratio, value=value, source="Made up")
        for industry in Industry.values
        for ratio, value in {"quick_ratio": 0.9, "debt_ratio": 0.6, "return_on_assets": 0.06}.items()
    )


def _store_model_ratings(cursor, book):
    """An enterprise's model is its id modulo 100. A model deal is rated by five made-up voters too."""
    firms = sorted(Enterprise.objects.order_by("pk")[:MODELS], key=lambda firm: firm.pk % MODELS)
    deal = Deal.objects.earliest("pk")
    rows = []
    for version in (book.version, book.deal_version):
        system, of_deal = versions.load(version).system, version is book.deal_version
        for model, firm in enumerate(firms):
            deal.borrower_id = firm.pk
            subjects = [deal if of_deal else firm]
            [found] = measurements.measure_many(system, subjects, timezone.localdate(), with_sources=False)
            votes = [0] * 5
            votes[3 - 4 * model // MODELS], votes[4 - 4 * model // MODELS] = 3, 2
            typed = {leaf.code: {"votes": votes} for leaf in system.leaves if not leaf.measured}
            inputs = {"answers": found.answers | typed, "facts": found.facts}
            result = ratings.outcome(version, inputs)
            documents = [orjson.dumps(each).decode() for each in (typed, inputs, result["result"])]
            figures = [result["score"], result["coverage"], result["model_grade"], result["grade"].pk]
            rows.append([model, of_deal, version.pk, *documents, *figures])
    cursor.execute(
        "CREATE TEMP TABLE model_rating (model int, of_deal bool, version int, typed jsonb, inputs jsonb, "
        "result jsonb, score float8, coverage float8, model_grade text, grade int) ON COMMIT DROP"
    )
    with cursor.copy("COPY model_rating FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)
    cursor.execute("ANALYZE model_rating")


@contextmanager
def _indexed_afterwards(cursor, table):
    cursor.execute(
        "SELECT indexname, indexdef FROM pg_indexes WHERE tablename = %s "
        "AND indexname NOT IN (SELECT conname FROM pg_constraint)",
        [table],
    )
    indexes = cursor.fetchall()
    for name, _definition in indexes:
        cursor.execute(f'DROP INDEX "{name}"')
    yield
    for _name, definition in indexes:
        cursor.execute(definition)
    cursor.execute(f"ANALYZE {table}")


_RECORDS = [
    """
    INSERT INTO scoring_enterprise (id, name, name_en, credit_code, "foreign", industry, region, branch_id, owner_id,
        staff, revenue, total_assets, size_class, fictional, created_at)
    SELECT n, '示例' || substr('华东南北中兴盛达通宏远新金海天安泰', 1 + mod(n, 17)::int, 1)
            || substr('华东南北中兴盛达通宏远新金海天安泰', 1 + mod(n / 17, 17)::int, 1) || n || '有限公司',
        '', code, false, (%(industries)s::text[])[1 + mod(n / 3, 16)], '示例市第' || mod(n, 40) || '区',
        (%(branches)s::int[])[1 + mod(n + n / 10 + n / 100, 10)],
        (%(officers)s::int[])[1 + mod(n + n / 10 + n / 100, 10)],
        20 + mod(n, 280), 20000000 + mod(n, %(models)s) * 731917, 30000000, 'small', true, now()
    FROM unnest(%(codes)s::text[]) WITH ORDINALITY AS codes (code, n)
    """,
    "SELECT setval('scoring_enterprise_id_seq', %(size)s)",
    """
    INSERT INTO scoring_statement (enterprise_id, kind, period_end, revision, state, audited, comparative, figures,
        step, note, created_by_id, created_at, withdrawal_reason)
    SELECT e.id, m.kind, m.day, 1, 'current', mod(e.id, 7) > 0, false, m.figures, 0.01, '', e.owner_id, now(), ''
    FROM scoring_enterprise e, LATERAL (
        SELECT * FROM model_statement WHERE model = mod(e.id, %(models)s) OFFSET 0
    ) m
    """,
    """
    INSERT INTO scoring_chain (id, name, name_en, core_id, branch_id, created_at)
    SELECT id, '示例供应链' || id, '', id, branch_id, now() FROM scoring_enterprise WHERE id <= %(cores)s
    """,
    "SELECT setval('scoring_chain_id_seq', %(cores)s)",
    """
    INSERT INTO scoring_membership (chain_id, enterprise_id, role, years_of_trade, trade_volume)
    SELECT 1 + mod(id / 10, %(cores)s), id, 'supplier', 1 + mod(id, 9), 1000000 + mod(id, 50) * 100000
    FROM scoring_enterprise WHERE id > %(cores)s AND mod(id, 10) < 5
    """,
    """
    INSERT INTO scoring_deal (reference, borrower_id, chain_id, kind, amount, starts_on, term_months, closed_on,
        support, guarantee_share, asset_value, receivable_age_days, bad_debt_rate, price_volatility, created_by_id,
        created_at)
    SELECT 'D' || e.id, e.id, m.chain_id, (ARRAY['receivables', 'inventory', 'prepayment'])[1 + mod(e.id, 3)],
        500000 + mod(e.id, 97) * 50000, %(today)s - mod(e.id, 300)::int, 12,
        CASE WHEN mod(e.id, 23) = 0 THEN %(today)s END, 'guarantee', 0.5, 8000000, 30 + mod(e.id, 150), 0.01, 0.1,
        e.owner_id, now()
    FROM scoring_membership m JOIN scoring_enterprise e ON e.id = m.enterprise_id WHERE mod(e.id, 10) < 3
    """,
    """
    INSERT INTO scoring_creditevent (enterprise_id, kind, date, amount, note, created_by_id, created_at)
    SELECT id, CASE WHEN mod(id, 209) = 0 THEN 'default' ELSE 'overdue' END, %(today)s - 1 - mod(id, 700)::int,
        50000, '', owner_id, now() - interval '1 day'
    FROM scoring_enterprise WHERE mod(id, 19) = 0
    """,
]
# Age 0 is the current rating, 1 the one a year before, and so on. A deal's rating, or a waiting one (age -1), takes
# the place of the oldest. Earlier ratings are those of nearby models, so that grades migrate.
_RATINGS = """
    INSERT INTO scoring_rating (enterprise_id, deal_id, version_id, state, as_of, typed, inputs, result, score,
        coverage, model_grade, final_grade, grade_id, override_reason, decision_note, revision, created_by_id,
        created_at, submitted_by_id, submitted_at, decided_by_id, decided_at, valid_until, superseded_at)
    SELECT r.id, r.deal, m.version,
        CASE sign(r.age) WHEN -1 THEN 'submitted' WHEN 0 THEN 'approved' ELSE 'superseded' END, r.day, m.typed,
        CASE WHEN r.deal IS NULL THEN m.inputs
            ELSE m.inputs || jsonb_build_object('deal', jsonb_build_object('amount', r.amount::text)) END,
        m.result, m.score, m.coverage, m.model_grade, m.model_grade, m.grade, '', '', 2, r.owner_id,
        r.day, r.owner_id, r.day, CASE WHEN r.age >= 0 THEN %(approver)s END, CASE WHEN r.age >= 0 THEN r.day END,
        CASE WHEN r.age >= 0 THEN r.day + 364 END, CASE WHEN r.age > 0 THEN r.day + 365 END
    FROM (
        SELECT *, CASE WHEN age < 0 THEN %(today)s ELSE %(today)s - 1 - mod(id * 37, 400)::int - 365 * age END AS day,
            least(%(models)s - 1, greatest(0, mod(id, %(models)s) + mod(id * 7 + (age + 2) * (id / 100 + 3), 21) - 10))
            AS model
        FROM (
            SELECT e.id, e.owner_id, d.amount, CASE WHEN n = 1 THEN d.id END AS deal,
                CASE WHEN n = 1 AND d.id IS NOT NULL THEN 0 WHEN n = 1 AND mod(e.id, 70) = 9 THEN -1
                    ELSE %(each)s - n END AS age
            FROM generate_series(1, %(each)s) n, scoring_enterprise e LEFT JOIN scoring_deal d ON d.borrower_id = e.id
        ) slots ORDER BY day, id
    ) r JOIN model_rating m ON m.model = r.model AND m.of_deal = (r.deal IS NOT NULL)
"""
_STANDING = [
    """
    UPDATE scoring_enterprise e SET current_rating_id = r.id, grade_id = CASE WHEN mod(e.id, 209) = 0
        THEN (SELECT id FROM scoring_mastergrade WHERE band = 'default') ELSE r.grade_id END
    FROM scoring_rating r WHERE r.enterprise_id = e.id AND r.state = 'approved' AND r.deal_id IS NULL
    """,
    """
    UPDATE scoring_deal d SET current_rating_id = r.id, grade_id = r.grade_id
    FROM scoring_rating r WHERE r.deal_id = d.id AND r.state = 'approved'
    """,
]
