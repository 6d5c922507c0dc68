// Buttons, links and keys. Elements say what they do in `data-…` attributes.
import { bytes } from "./arrays.mjs";
import { abandon, act, change, place } from "./exchange.mjs";
import { go } from "./history.mjs";
import { say, unsay } from "./messages.mjs";
import { announce, on, remember, root } from "./page.mjs";
import { apply } from "./parts.mjs";
import { play } from "./play.mjs";
import { saveImage } from "./plots.mjs";
import { addressFor } from "./returning.mjs";
import { undo } from "./undo.mjs";
import { cancelJob, resumeJob } from "./views.mjs";

const hasPopovers = CSS.supports("selector(:popover-open)");
const dialog = () => document.querySelector("dialog");

function setMode(mode) {
  if (root.dataset.mode !== mode) root.dataset.mode = mode;
  document.querySelector("[data-present]")?.setAttribute("aria-pressed", mode === "present");
}

function copy(button) {
  const text = button.closest(".copyable").querySelector("pre");
  getSelection().selectAllChildren(text);
  // The clipboard API is absent on plain http, which is what a classroom network has.
  const copied = navigator.clipboard?.writeText(text.textContent) ?? Promise.reject();
  copied
    .then(
      () => true,
      () => document.execCommand("copy"),
    )
    .then((done) => {
      button.classList.toggle("copied", done);
      setTimeout(() => button.classList.remove("copied"), 1500);
    });
}

function save({ name, type, content }) {
  const link = document.createElement("a");
  Object.assign(link, { href: URL.createObjectURL(new Blob([bytes(content)], { type })), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

const orders = {
  action: ({ dataset: { action, argument, changes } }) =>
    act(action, action === "share" ? location.origin : JSON.parse(argument ?? "null"), JSON.parse(changes ?? "{}")),
  changes({ dataset }) {
    place.turning = "turn" in dataset;
    change(JSON.parse(dataset.changes));
  },
  nav: (node) => go(node.dataset.nav),
  // A link to a lesson, a figure or a map says all that is to be shown. Explore adds its pinned run.
  route: ({ dataset: { route }, search }) =>
    go(route, route === "/" ? addressFor(route, search.slice(1)) : search.slice(1)),
  export: (node) => saveImage(...node.dataset.export.split(":")).catch((error) => say("refusal", error.message)),
  cancel: (node) => cancelJob(node.dataset.cancel),
  resume: (node) => resumeJob(node.dataset.resume),
  run: (node) => play(node.dataset.run),
  dismiss(node) {
    unsay(node.dataset.dismiss);
    announce("dismiss", node.dataset.dismiss);
    const once = node.closest("[data-once]");
    if (!once) return;
    remember(`dismissed-${once.dataset.once}`, "true");
    once.hidden = true;
  },
  abandon,
  undo,
  present() {
    const entering = root.dataset.mode !== "present";
    change({ "view.mode": entering ? "present" : "" });
    // Space is to play the run, and would otherwise press this button again.
    if (entering) document.getElementById("lab-page").focus({ preventScroll: true });
  },
  close: () => dialog().close(),
  skip: () => document.getElementById("lab-page").focus(),
  copy,
  print: () => print(),
  theme() {
    const scheme = root.dataset.mantineColorScheme === "dark" ? "light" : "dark";
    remember("mantine-color-scheme-value", scheme);
    dash_clientside.set_props("lab-theme", { forceColorScheme: scheme });
  },
};
const ordering = Object.keys(orders)
  .map((name) => `:is(a, button)[data-${name}]`)
  .join();

addEventListener("click", (event) => {
  if (event.target === dialog()) dialog().close();
  const node = event.target.closest?.(ordering);
  if (!node || (node.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
  event.preventDefault();
  if ("close" in node.dataset) dialog().close(); // also for an action, whose messages it would hide
  // A box that this click has just left sends its text first.
  setTimeout(() => orders[Object.keys(orders).find((name) => name in node.dataset)](node), 20);
});

// A presenter's clicker sends PageUp and PageDown; those work even from a slider.
const TYPED_IN = "textarea, input:not([type=radio], [type=checkbox])";
const STEPS = { ArrowRight: "next", PageDown: "next", ArrowLeft: "previous", PageUp: "previous", " ": "toggle" };
addEventListener(
  "keydown",
  (event) => {
    if (root.dataset.mode !== "present" || dialog().open) return;
    if (event.key === "Escape" && hasPopovers && document.querySelector(":popover-open")) return;
    if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches(TYPED_IN)) return;
    if (event.key === "Escape") return orders.present();
    const taken =
      event.key === " "
        ? "button, summary, input"
        : event.key.startsWith("Arrow") && "[role=slider], input, [data-plot]:focus-visible";
    if (taken && event.target.matches(taken)) return;
    const node = STEPS[event.key] && document.querySelector(`[data-step="${STEPS[event.key]}"]`);
    if (!node) return;
    event.preventDefault();
    event.stopPropagation();
    node.click();
  },
  true,
);

on("answer", (answer) => {
  setMode(answer.values["view.mode"]);
  if (answer.download) save(answer.download);
  if (answer.dialog) {
    apply({ "lab-dialog": { children: answer.dialog } });
    dialog().showModal();
  }
});
on("screen", () => setMode(root.dataset.mode));
setMode(new URLSearchParams(location.search).get("view.mode") ?? "full");
