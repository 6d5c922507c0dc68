"""Server time of one slider update on Explore, against a plain Dash callback.

Both go through Dash over Flask's test client. The plain one simulates the same 100 generations in
Python and returns a time series and a phase portrait as `go.Figure`; it analyses nothing.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

from parasitoid_lab.app import server

# isort: split
import plotly.graph_objects as go
from dash import Dash, Input, Output, dcc, html

TARGET = 0.5
MOVES = 300


def plain_server() -> Any:
    app = Dash("plain")
    app.layout = html.Div([dcc.Store(id="growth"), dcc.Graph(id="series"), dcc.Graph(id="phase")])

    @app.callback(Output("series", "figure"), Output("phase", "figure"), Input("growth", "data"))
    def draw(growth: float) -> tuple[go.Figure, go.Figure]:
        a, k, r, c1, c2 = 3e-5, 0.1, 0.3, 5.25, 4.75
        run = [(9000.0, 1000.0, 800.0)]
        for _ in range(100):
            host, first, second = run[-1]
            x, y = a * first / k, a * second / k
            f1, f2, f = (1 + x) ** -k, (1 + y) ** -k, ((1 + x) * (1 + y) - r * x * y) ** -k
            e1, e2, both = c1 * x / (1 - f1), c2 * y / (1 - f2), 1 - f1 - f2 + f
            born = (c1 * (f2 - f + both * e1 / (e1 + e2)), c2 * (f1 - f + both * e2 / (e1 + e2)))
            run.append(
                (growth * host * f * 2.718281828 ** (-2e-5 * host), *(host * b for b in born))
            )
        columns = list(zip(*run, strict=True))
        series = go.Figure([go.Scatter(y=column, mode="lines") for column in columns])
        series.update_layout(xaxis_title="Generation", yaxis_title="Density")
        phase = go.Figure(go.Scatter(x=columns[1], y=columns[2], mode="lines+markers"))
        phase.update_layout(xaxis_title="First", yaxis_title="Second")
        return series, phase

    return app.server


def plain_move() -> Callable[[float], Any]:
    client = plain_server().test_client()
    outputs = [{"id": name, "property": "figure"} for name in ("series", "phase")]
    body = {"output": "..series.figure...phase.figure..", "outputs": outputs}
    return lambda growth: client.post(
        "/_dash-update-component",
        json=body | {"inputs": [{"id": "growth", "property": "data", "value": growth}]},
    )


def our_move(preset: str, route: str = "/") -> Callable[[float], Any]:
    client = server.test_client()
    body = {"output": "answer-lead.data", "outputs": {"id": "answer-lead", "property": "data"}}
    request: dict[str, Any] = {"route": route, "address": f"preset={preset}"}

    def ask(**more: Any) -> Any:
        inputs = [{"id": "ask-lead", "property": "data", "value": request | more}]
        return client.post("/_dash-update-component", json=body | {"inputs": inputs})

    opened = ask().json["response"]["answer-lead"]["data"]
    request |= {"address": opened["address"], "structure": opened["structure"]}
    return lambda growth: ask(changes={"host.growth": repr(growth)})


def main() -> None:
    moves = {
        "plain callback": (plain_move(), 1.3),
        "Explore, opening": (our_move("two-wasps"), 2.0),
        "Explore, Nasonia": (our_move("nasonia-unequal"), 1.3),
        "Explore, chaotic": (our_move("chaos"), 14.1),
    }
    times: dict[str, list[float]] = {name: [] for name in moves}
    for step in range(MOVES):
        for name, (move, growth) in moves.items():
            began = time.thread_time()
            answer = move(growth + step / 1000)
            times[name].append(time.thread_time() - began)
            assert answer.status_code == 200 and b'"figure"' in answer.data
    plain = statistics.median(times.pop("plain callback"))
    print(f"plain callback    {plain * 1000:5.2f} ms")
    for name, taken in times.items():
        ratio = statistics.median(taken) / plain
        verdict = "met" if ratio <= TARGET else "MISSED"
        print(
            f"{name:17} {ratio * plain * 1000:5.2f} ms, {ratio:.2f}× (target {TARGET}×: {verdict})"
        )


if __name__ == "__main__":
    main()
