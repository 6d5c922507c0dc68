"""Tables as text, and their analysis as the commands do it."""

from parasitoid_lab.models.fitting.analyses import ANALYSES
from parasitoid_lab.models.fitting.intake import guessed
from parasitoid_lab.models.fitting.study import Study
from parasitoid_lab.models.tables.reader import read_tables


def csv(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def study(name, text, given=(), where=(), **settings):
    found = guessed(read_tables(text)[0], ANALYSES[name], dict(given))
    return Study(name, found.table, found.settled(), settings, where)


def report(*arguments, **settings):
    return study(*arguments, **settings).report()
