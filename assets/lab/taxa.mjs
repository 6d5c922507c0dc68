// Scientific names are italic wherever they stand. The server says which of the species have one.
let pattern = null;

export function setScientificNames(names = []) {
  const longestFirst = [...names].sort((a, b) => b.length - a.length);
  const escaped = longestFirst.map((name) => name.replace(/[^\w ]/g, "\\$&"));
  pattern = names.length ? new RegExp(`\\b(${escaped.join("|")})\\b`, "g") : null;
}

/** `text` in pieces, of which every second one is a scientific name. */
export const splitAtNames = (text) => (pattern ? text.split(pattern) : [text]);

/** The same for Plotly's markup. */
export const italicMarkup = (text) => (pattern ? text.replace(pattern, "<i>$1</i>") : text);
