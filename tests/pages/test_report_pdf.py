import importlib.util
import io

import pytest
import typst
from django.urls import reverse
from pypdf import PdfReader

from scoring.files.pdf import fonts
from tests import builders
from tests.rating_steps import approved, small_system, small_version, submitted

MARKUP = '#strong[a] *b* _c_ $d^2$ <e> &amp; @f \\ "g" // h'


@pytest.fixture
def pdf_of(cast, client_of):
    client = client_of(cast.officer)
    return lambda rating, language: client.get(
        reverse("reports:pdf", args=[rating.pk, language]), headers={"accept-language": "en"}, follow=True
    )


@pytest.fixture
def bare_machine(monkeypatch):
    """A machine with no fonts of its own."""
    real = typst.Fonts
    monkeypatch.setattr(typst, "Fonts", lambda font_paths: real(include_system_fonts=False, font_paths=font_paths))
    fonts.load_fonts.cache_clear()
    yield
    fonts.load_fonts.cache_clear()


def pages(response):
    assert response["Content-Type"] == "application/pdf"
    return [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(response.content)).pages]


def squeezed(text):
    return "".join(text.split())


def test_every_page_is_numbered_and_marked_and_every_indicator_is_printed(cast, pdf_of):
    version = builders.published(cast, "zhu")
    printed = pages(pdf_of(builders.rating(cast, version, state="submitted"), "zh-hans"))
    for number, page in enumerate(printed, 1):
        assert f"{number}/{len(printed)}" in page
        assert "未经认定" in page
    assert all(f"D{number}" in "".join(printed) for number in range(1, 52))
    assert sum("来源与档位" in page for page in printed) > 1
    assert "签字" in printed[-1]


def test_markup_in_a_name_prints_as_typed(cast, pdf_of):
    definition = small_system()
    definition["tree"]["children"][0]["name"] = MARKUP
    rating = submitted(cast, builders.published(cast, "", definition), builders.enterprise(cast, name=f"= {MARKUP}"))
    text = "".join(pages(pdf_of(rating, "en")))
    assert squeezed(f"= {MARKUP}") in text
    assert squeezed(f"M {MARKUP}") in text
    assert squeezed("This rating is not approved") in text


def test_the_fonts_extra_is_enough_and_a_character_that_it_lacks_is_printed_as_its_code(cast, pdf_of, bare_machine):
    rating = approved(cast, small_version(cast), builders.enterprise(cast, name="吉祥\U0001f600\U0002a6d0\x07公司"))
    assert "吉祥[U+1F600][U+2A6D0]公司" in pages(pdf_of(rating, "zh-hans"))[0]


def test_without_a_chinese_font_the_page_says_what_to_do(cast, pdf_of, bare_machine, monkeypatch, settings):
    folders = importlib.util.find_spec("manimgx_fonts_cjk").submodule_search_locations
    monkeypatch.setattr(fonts, "EXTRA", "not_installed")
    rating = approved(cast, small_version(cast))
    assert "Verdict" in pages(pdf_of(rating, "en"))[0]
    assert "The PDF needs a Chinese font" in pdf_of(rating, "zh-hans").content.decode()
    settings.FONT_DIRS = list(folders)
    assert "评级结论" in pages(pdf_of(rating, "zh-hans"))[0]


def test_an_unknown_language_is_not_found(cast, pdf_of):
    assert pdf_of(approved(cast, small_version(cast)), "fr").status_code == 404
