import re
from collections import Counter

from tests.catalogue import catalogue_entries, source_strings, untranslated

SLOT = re.compile(r"%\(\w+\)[a-z]|\{\w+\}")


def test_every_string_has_a_chinese_translation():
    assert untranslated() == {}


def test_translations_keep_their_slots():
    for name, entry in catalogue_entries():
        translation = entry.msgstr or entry.msgstr_plural[0]
        assert set(SLOT.findall(translation)) == set(SLOT.findall(entry.msgid_plural or entry.msgid)), (
            name,
            entry.msgid,
        )


def test_no_string_is_translated_twice():
    counts = Counter((entry.msgctxt, entry.msgid) for _name, entry in catalogue_entries())
    assert [key for key, count in counts.items() if count > 1] == []


def test_no_translation_is_unused():
    used = source_strings()
    # kept.po is for what the source does not hold: other packages' strings, and sentences in stored rows.
    entries = [(name, entry) for name, entry in catalogue_entries() if name != "kept.po"]
    assert [(name, entry.msgid) for name, entry in entries if (entry.msgctxt, entry.msgid) not in used] == []
