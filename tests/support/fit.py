"""A visitor to Fit and the pages that it hands over to, with no browser."""

import base64
import json
from urllib.parse import parse_qsl, urlencode

from plotly.io.json import to_json_plotly

from parasitoid_lab.components.framework import exchange
from parasitoid_lab.components.framework.views import answer_view


class Visitor:
    """The browser's part of the conversation."""

    def __init__(self, address="", route="/fit"):
        self.address, self.route, self.held = address, route, {}
        self.send()

    def send(self, changes=None, **more):
        request = {"route": self.route, "address": self.address, "held": self.held}
        answer = exchange.answer_lead(request | {"changes": changes or {}} | more)
        self.address = answer.get("address", self.address)
        self.held = {k: v for k, v in (self.held | answer.get("held", {})).items() if v}
        return answer

    def upload(self, text, name="trials.csv"):
        self.held["table"] = {
            "name": name,
            "content": base64.b64encode(text.encode()).decode(),
        }
        return self.send({"held.table": ""})

    def view(self, name="fit"):
        request = {"route": self.route, "address": self.address, "held": self.held, "view": name}
        return json.loads(to_json_plotly(answer_view(request)["updates"]))

    def words(self, name="fit"):
        return json.dumps(self.view(name), ensure_ascii=False)

    def saved(self, action):
        return base64.b64decode(self.send(action=action)["download"]["content"]).decode("utf-8-sig")

    def use(self):
        """Presses “Use in Biocontrol”, and returns the visitor there."""
        answer = self.send(action="use")
        assert "goto" in answer, answer.get("error")
        return Visitor(answer["goto"]["address"], "/biocontrol")

    def return_from(self, other):
        """Comes back from another page, with what travels and this page's own settings."""
        own = {key: text for key, text in self.fields.items() if key.startswith("fit.")}
        self.address = f"{other.address}&{urlencode(own)}"
        return self.send()

    @property
    def fields(self):
        return dict(parse_qsl(self.address))
