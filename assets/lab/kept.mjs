// Held values whose name starts with `kept.` outlast the visit, in the browser's own storage.
import { say } from "./messages.mjs";

const FORMAT = 1;
const prefix = (route) => `parasitoid-lab/${FORMAT}${route}/`;

export const isKept = (name) => name.startsWith("kept.");

/** What is stored for a page, or null where the browser refuses storage. */
export function stored(route) {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(`${prefix(route)}kept.`));
    return Object.fromEntries(keys.map((key) => [key.slice(prefix(route).length), localStorage.getItem(key)]));
  } catch {
    return null;
  }
}

let warned = false;

export function store(route, name, text) {
  try {
    if (text) localStorage.setItem(prefix(route) + name, text);
    else localStorage.removeItem(prefix(route) + name);
  } catch {
    if (!warned)
      say("storage", "This browser will not keep your work. Download it before you close or reload the page.");
    warned = true;
  }
}
