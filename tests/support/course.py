"""The Lessons page as a browser would drive it, with no browser."""

import re
from base64 import b64decode

from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.views import answer_view


def words(node):
    if isinstance(node, dict):
        return words(node.get("props", node).get("children"))
    return " ".join(map(words, node)) if isinstance(node, list) else str(node or "")


class Browser:
    def __init__(self, address="", held=None):
        self.held = dict(held or {})
        self.open(address)

    def ask(self, **request):
        self.answer = answer_lead(
            {"route": "/lessons", "address": self.address, "held": dict(self.held)} | request
        )
        self.address = self.answer.get("address", self.address)
        self.held = {
            k: v for k, v in (self.held | self.answer.get("held", {})).items() if v is not None
        }
        return self

    def open(self, address):
        self.address = address
        return self.ask()

    def visit(self, address):
        """Opens a link anew, as the next person at the computer would."""
        self.held = {key: each for key, each in self.held.items() if key.startswith("kept.")}
        return self.open(address)

    def drop(self, name, value):
        self.held[name] = value
        return self.ask(changes={f"held.{name}": ""})

    def set(self, **changes):
        return self.ask(changes={k if "." in k else f"lessons.{k}": v for k, v in changes.items()})

    def write(self, prefix, **boxes):
        self.held |= {f"kept.{prefix}{box}": text for box, text in boxes.items()}
        return self.ask(changes={f"held.kept.{prefix}{box}": "" for box in boxes})

    def part(self, name):
        return " ".join(words(self.answer["updates"][name]).split())

    def desk(self):
        request = {"route": "/lessons", "address": self.address, "held": self.held, "view": "desk"}
        return answer_view(request)["updates"]

    def link(self):
        dialog = self.ask(action="share", argument="http://x").answer["dialog"]
        return re.search(r"http://x/lessons\?(\S+)", words(dialog))[1]

    def file(self, action):
        return b64decode(self.ask(action=action).answer["download"]["content"])

    @property
    def page(self):
        return " ".join(words(self.answer["layout"]).split())

    @property
    def error(self):
        return self.answer.get("error", {}).get("message", "")
