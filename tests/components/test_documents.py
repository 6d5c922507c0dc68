"""Users' words stay text in every document, and a download may run only its own scripts."""

import hashlib
import json
from base64 import b64encode
from html.parser import HTMLParser
from xml.etree import ElementTree

from parasitoid_lab.components.display.widgets import el
from parasitoid_lab.components.documents.document import script, script_data, standalone
from parasitoid_lab.components.documents.markup import markup
from parasitoid_lab.components.documents.svg import svg_file
from parasitoid_lab.components.figures.base import message

WORDS = "</title></script><!--<img src=x>\"' & <script>"


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.attributes, self.texts = [], {}, []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= dict(attributes)

    def handle_data(self, text):
        self.texts.append(text)


def test_words_stay_text_in_a_title_an_element_an_attribute_and_a_scripts_data():
    data = script_data("words", json.dumps(WORDS))
    page = Parsed(standalone(WORDS, el("p", WORDS, title=WORDS), styles=[], scripts=[data]))
    assert page.tags[page.tags.index("body") :] == ["body", "p", "script"]
    assert page.texts.count(WORDS) == 2 and page.attributes["title"] == WORDS
    assert json.loads(page.texts[-2]) == WORDS


def test_words_stay_text_in_a_drawing():
    assert ElementTree.fromstring(svg_file(message("A & B"), WORDS)).get("aria-label") == WORDS


def test_scientific_names_are_italic_in_text_alone():
    names = ["Nasonia", "Nasonia giraulti"]
    written = markup(el("p", "Nasonia giraulti < Nasonia", title="Nasonia"), names)
    assert written == '<p title="Nasonia"><em>Nasonia giraulti</em> &lt; <em>Nasonia</em></p>'


def test_a_download_may_run_its_own_scripts_and_fetch_nothing():
    def policy(*scripts):
        page = standalone("Title", styles=["assets/base.css"], scripts=scripts)
        assert "woff2" not in page
        return Parsed(page).attributes["content"]

    assert policy() == "default-src 'none'; style-src 'unsafe-inline'"
    digest = b64encode(hashlib.sha256(b"draw()").digest()).decode()
    allowed = policy(script_data("figure", "{}"), script("draw()"))
    assert allowed == f"{policy()}; img-src data:; script-src 'sha256-{digest}'"
