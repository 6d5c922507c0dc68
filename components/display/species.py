"""Which names are scientific ones, and so are set in italics."""

import re

from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario

# "Aphytis melinus" and "Early wasp" have one shape, so a genus that is written out must be known.
_GENERA = """
    Acyrthosiphon Anagrus Anagyrus Anaphes Anastatus Anisopteromalus Aonidiella Apanteles Aphelinus
    Aphidius Aphis Aphytis Asobara Bactrocera Bemisia Bracon Callosobruchus Ceratitis Chelonus
    Coccophagus Cotesia Cydia Dacnusa Diachasmimorpha Diadegma Diaeretiella Diaphorina Diglyphus
    Drosophila Encarsia Ephestia Eretmocerus Fopius Ganaspis Goniozus Habrobracon Halyomorpha
    Helicoverpa Heterospilus Leptomastix Leptopilina Liriomyza Lysiphlebus Metaphycus Microplitis
    Muscidifurax Myzus Nasonia Nezara Ostrinia Pachycrepoideus Pieris Planococcus Plodia Plutella
    Praon Psyttalia Pteromalus Spalangia Spodoptera Tamarixia Telenomus Tetrastichus Torymus
    Trialeurodes Trichogramma Trichopria Trissolcus Tuta Venturia
"""
_NOT_EPITHETS = "spp?|wasps?|strain|line|from|early|late|resident|candidate|females?"
_EPITHET = rf" (?!(?:{_NOT_EPITHETS})\b)[a-z]{{3,}}"
_SCIENTIFIC = re.compile(
    rf"\b(?:[A-Z]\.{_EPITHET}|(?:{'|'.join(_GENERA.split())})(?:{_EPITHET})?)\b"
)

_OUR_OWN = {"Nasonia", "Aphytis"} | {
    found
    for preset in PRESETS.values()
    for name in preset.scenario.names.values()
    for found in _SCIENTIFIC.findall(name)
}


def scientific_names(scenario: Scenario) -> list[str]:
    """Those in the scenario, and those that the pages' own texts use."""
    given = (found for name in scenario.names.values() for found in _SCIENTIFIC.findall(name))
    return sorted(_OUR_OWN.union(given))
