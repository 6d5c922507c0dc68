// Files that are chosen in, or dropped on, an element with `data-upload`.
import { act, change } from "./exchange.mjs";
import { say } from "./messages.mjs";

const LARGEST = 10 * 2 ** 20;
const zoneOf = (event) => event.target.closest?.("[data-upload]");

function send(key, chosen) {
  if (!chosen) return;
  if (chosen.size > LARGEST) {
    say("refusal", `“${chosen.name}” is larger than 10 MB, the most that can be read.`);
    return;
  }
  const reader = new FileReader();
  reader.onerror = () => say("refusal", `“${chosen.name}” could not be read from this device.`);
  reader.onload = () => {
    const file = { name: chosen.name, content: reader.result.split(",").slice(1).at(-1) ?? "" };
    if (key.startsWith("action.")) act(key.slice(7), file);
    else change({ [key]: file });
  };
  reader.readAsDataURL(chosen);
}

addEventListener("click", (event) => {
  if (event.target.closest?.("button")) zoneOf(event)?.querySelector("input").click();
});

addEventListener("change", (event) => {
  if (!zoneOf(event)) return;
  send(zoneOf(event).dataset.upload, event.target.files[0]);
  event.target.value = ""; // so that the same file can be chosen again once it is mended
});

for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    const zone = zoneOf(event);
    if (!zone) return;
    event.preventDefault();
    zone.toggleAttribute("data-dropping", type === "dragover");
    if (type === "drop") send(zone.dataset.upload, event.dataTransfer.files[0]);
  });
}
