"""Seeded random food webs as typed equations, and long plain runs of them that share no code with the product."""

import numpy as np

AXES = ("parameters.g=0.3:2.2:{0}", "parameters.k=0.3:4:{0}:log")
_LOST, _KEPT, _STILL, _SWINGING = (
    -200,
    -15,
    1e-8,
    0.01,
)  # in logarithms; between them, a run is not decisive


class FoodWeb:
    """Competing hosts; parasitoids that attack them in turn; and perhaps a hyperparasitoid of the last."""

    def __init__(self, size, seed):
        rng = np.random.default_rng([size, seed])
        self.hosts = int(rng.integers(1, size // 2 + 1))
        self.hyper = size - self.hosts > 1 and bool(rng.integers(2))
        self.wasps = size - self.hosts - self.hyper
        self.rates = rng.uniform(0.6, 1.2, self.hosts).round(2)
        self.crowding = (rng.uniform(0.1, 1.1, (self.hosts,) * 2) / 100).round(4)
        np.fill_diagonal(self.crowding, 0.01)
        self.search = np.exp(
            rng.uniform(np.log(0.01), np.log(0.12), (self.wasps, self.hosts))
        ).round(3)
        self.names = (
            [f"H{i}" for i in range(self.hosts)]
            + [f"P{j}" for j in range(self.wasps)]
            + ["Q"] * self.hyper
        )
        self.start = rng.uniform(2, 40, size).round()

    def scenario(self):
        hosts, wasps, lines = range(self.hosts), range(self.wasps), []
        lines += [f"f{j}_{i} = (1 + {self.search[j, i]}*P{j}/k)^(-k)" for j in wasps for i in hosts]
        for i in hosts:
            crowding = " - ".join(f"{self.crowding[i, n]}*H{n}" for n in hosts)
            lines.append(
                f"H{i}' = H{i}*exp(g*{self.rates[i]}*(1 - {crowding}))"
                + "".join(f"*f{j}_{i}" for j in wasps)
            )
        for j in wasps:
            won = " + ".join(
                f"H{i}" + "".join(f"*f{n}_{i}" for n in range(j)) + f"*(1 - f{j}_{i})"
                for i in hosts
            )
            if self.hyper and j == self.wasps - 1:
                lines += ["q = (1 + 0.15*Q/k)^(-k)", f"P{j}' = ({won})*q", f"Q' = ({won})*(1 - q)"]
            else:
                lines.append(f"P{j}' = {won}")
        start = dict(zip(self.names, self.start.tolist(), strict=True))
        return {"equations": "\n".join(lines), "parameters": {"g": 1, "k": 1}, "start": start}

    def step(self, logs, g, k):
        def attack(search, females):
            """The logs of the shares that escape and that do not, also for a very rare wasp."""
            rare = np.minimum(females + 100, 0)
            escaped = -k * np.log1p(search * np.exp(females - rare) / k)
            return escaped, np.log(-np.expm1(escaped)) + rare

        left, following = logs[: self.hosts], []
        growth = g * self.rates[:, None] * (1 - self.crowding @ np.exp(left))
        for search, females in zip(self.search, logs[self.hosts :], strict=False):
            escaped, attacked = attack(search[:, None], females)
            following.append(np.logaddexp.reduce(left + attacked, axis=0))
            left = left + escaped
        if self.hyper:
            following[-1:] = [following[-1] + share for share in attack(0.15, logs[-1])]
        return np.vstack([left + growth, *following])

    def outcomes(self, g, k, generations):
        """For each pair of values, (survivors, dynamics) as `map` words them, or None if not decisive."""
        logs = np.repeat(np.log(self.start)[:, None], len(g), axis=1)
        highs, lows = np.full((5, *logs.shape), -np.inf), np.full((5, *logs.shape), np.inf)
        with np.errstate(all="ignore"):
            for time in range(generations):
                logs, part = self.step(logs, g, k), 5 * time // generations
                highs[part], lows[part] = (
                    np.maximum(highs[part], logs),
                    np.minimum(lows[part], logs),
                )
            kept, lost = (
                (highs[-2:] > _KEPT).all(axis=0),
                (highs[-1] < _LOST) & (highs[-1] < highs[-2]),
            )
            before, swing = np.where(kept, highs[-2:] - lows[-2:], 0).max(axis=1)
        level = np.where(kept, abs(highs[-1] - highs[-2]), 0).max(axis=0) < 0.1 * swing
        swinging = (swing > _SWINGING) & (abs(swing - before) < 0.2 * swing) & level
        return [
            (
                "+".join(np.array(self.names)[kept[:, cell]]),
                "fluctuating" if swinging[cell] else "steady",
            )
            if (kept | lost)[:, cell].all() and (swinging[cell] or swing[cell] < _STILL)
            else None
            for cell in range(len(g))
        ]


def compared(web, cells, generations):
    """Pairs of the map's outcome and the plain run's, for the decisive cells."""
    import parasitoid_lab as lab

    rows = lab.parameter_map(
        lab.parse_scenario(web.scenario()), *(axis.format(cells) for axis in AXES)
    )
    plain = web.outcomes(*(np.array([row[side] for row in rows]) for side in "xy"), generations)
    return [
        ((row["survivors"], row["dynamics"]), right)
        for row, right in zip(rows, plain, strict=True)
        if right
    ]
