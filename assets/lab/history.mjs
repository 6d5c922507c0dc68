// The address bar: one history entry for each gesture, so that Back undoes it.
import { held, open, place } from "./exchange.mjs";
import { isKept } from "./kept.mjs";
import { motion } from "./motion.mjs";
import { announce, config, on } from "./page.mjs";

const prefix = config.requests_pathname_prefix;
const lastSeen = {};
let recorded = null;
let shown = null;
let waiting = false; // to be written when the slider pauses: Safari allows only so many writes a minute

const url = (route, address) => prefix + route.slice(1) + (address ? `?${address}` : "");
const fields = (address, keep) => address.split("&").filter(keep).join("&");
const isOwn = (field) =>
  /^(?!host\.|first\.|second\.|simulation\.|parameters\.|start\.|labels\.|ranges\.|view\.)\w+\./.test(field);
const carried = () => fields(place.address, (field) => !isOwn(field));

// Coming back to a page finds it as it was left, unless the scenario has changed since.
function addressFor(route) {
  const last = lastSeen[route];
  const still = last && (last.carried === carried() || last.holds);
  return [carried(), still && last.own].filter(Boolean).join("&");
}

function pointLinks() {
  for (const link of document.querySelectorAll("[data-nav]")) {
    link.href = url(link.dataset.nav, addressFor(link.dataset.nav));
    if (link.dataset.nav === place.route) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  const full = fields(place.address, (field) => !field.startsWith("view.mode="));
  document.querySelector(".open-full")?.setAttribute("href", url(place.route, full));
}

function write() {
  waiting = false;
  history.replaceState(null, "", url(place.route, place.address));
  pointLinks();
}

/** `gesture` names the drag, click or key press behind the change; none when an address opens. */
function record(gesture) {
  const holds = !Object.keys(held()).every(isKept);
  lastSeen[place.route] = { carried: carried(), own: fields(place.address, isOwn), holds };
  const last = waiting ? shown : location.search.slice(1);
  if (gesture && gesture !== recorded && last !== place.address) {
    history.replaceState(null, "", url(place.route, last));
    history.pushState(null, "", url(place.route, place.address));
    recorded = gesture;
  }
  shown = place.address;
  if (motion.moving) waiting = true;
  else write();
}

export function openLocation() {
  waiting = false;
  recorded = null;
  const route = `/${location.pathname.slice(prefix.length)}`.replace(/(.)\/$/, "$1");
  if (route !== place.route) announce("leave");
  open(route, location.search.slice(1));
}

export function go(route, address = addressFor(route)) {
  history.pushState(null, "", url(route, address));
  place.turning = true; // what comes is a new page to the reader, and opens at its top
  openLocation();
}

on("answer", (answer) => {
  if (!answer.unopened) record(answer.gesture);
  if (answer.goto) go(answer.goto.route, answer.goto.address);
});
on("pause", () => waiting && write());
on("screen", pointLinks);
addEventListener("popstate", openLocation);
