// Coming back to a page finds it as it was left. If the scenario has changed since, the settings that
// were chosen for the old one are dropped, and the page's `lasting` ones stay.
import { held } from "./exchange.mjs";
import { isKept, isOfVisit } from "./held.mjs";
import { on } from "./page.mjs";
import { storedForTab, storeForTab } from "./storage.mjs";

const left = storedForTab("/left"); // by route
let now = { address: "", own: [] }; // the last answer, and its route

const keyOf = (field) => decodeURIComponent(field.split("=")[0]);
const fields = (address, keep) => address.split("&").filter(keep).join("&");
const only = (address, keys) => fields(address, (field) => keys.includes(keyOf(field)));
export const without = (address, keys) => fields(address, (field) => !keys.includes(keyOf(field)));

export function notePage() {
  const { route, address, own, lasting, scenario, holds } = now;
  if (!route) return;
  left[route] = { scenario, own: only(address, own), lasting: only(address, holds ? own : lasting) };
  storeForTab(`/left${route}`, left[route]);
}

/** Where a link to `route` leads. What a button hands over is `given`, and changes only what it brings. */
export function addressFor(route, given) {
  const carried = without(now.address, now.own);
  const address = given ?? carried;
  const isSame = address === carried && left[route]?.scenario === now.scenario;
  const own = route === now.route && isSame ? only(now.address, now.own) : left[route]?.[isSame ? "own" : "lasting"];
  return [address, without(own ?? "", address.split("&").map(keyOf))].filter(Boolean).join("&");
}

on("answer", ({ route, address, travel, unopened }) => {
  const holds = Object.keys(held()).some((name) => !isKept(name) && !isOfVisit(name));
  now = { ...travel, route: unopened ? null : route, address, holds };
});
