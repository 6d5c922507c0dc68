// Equations that were typed but are not in force, as with an error in them. Whenever Explore is
// laid out anew, after a visit to another page or a reload, they are typed in again.
import { change, place, settings } from "./exchange.mjs";
import { on } from "./page.mjs";
import { storedForTab, storeForTab } from "./storage.mjs";

const EXPLORE = "/";
const KEY = "equations";
const NAME = "/draft";
let draft = storedForTab(NAME)[""]; // `{ text, over }`, where `over` is the text in force

function keep(value) {
  draft = value;
  storeForTab(NAME, value);
}

// By the time that the edit is dropped it is too late to read, so it is noted as the box sends it.
for (const type of ["focusout", "keydown"]) {
  addEventListener(type, () => {
    const edit = settings.get(KEY);
    if (edit?.draft && place.route === EXPLORE) keep({ text: edit.value, over: settings.get("values")[KEY] });
  });
}

on("answer", ({ route, values, layout }) => {
  if (!draft || route !== EXPLORE) return;
  if (values[KEY] !== draft.over || draft.text === draft.over) keep(undefined);
  else if (layout) {
    change({ [KEY]: draft.text }, { value: draft.text, typed: true, draft: true });
    requestAnimationFrame(() => document.querySelector(".editor details")?.toggleAttribute("open", true));
  }
});
