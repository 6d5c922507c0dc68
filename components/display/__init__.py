"""The pieces that several pages show: cards, formulas, the glossary and colours."""
