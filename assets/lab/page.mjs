// What the modules share about the page as a whole: Dash's settings, events and remembered choices.
export const root = document.documentElement;
export const config = JSON.parse(document.getElementById("_dash-config").text);

const events = new EventTarget();
export const announce = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));
export const on = (name, listener) => events.addEventListener(name, ({ detail }) => listener(detail));

// Storage is refused inside some frames; a choice then lasts for this visit.
const chosen = new Map();

export function remember(key, value) {
  chosen.set(key, value);
  try {
    localStorage.setItem(key, value);
  } catch {}
}

export function recall(key) {
  try {
    return localStorage.getItem(key) ?? chosen.get(key);
  } catch {
    return chosen.get(key);
  }
}
