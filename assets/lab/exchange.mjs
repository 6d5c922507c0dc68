// @ts-check
// The browser's half of the conversation with components/framework/exchange.py.
//
// One request is in flight at a time, and the newest changes go next: a drag is answered as often
// as the server and the line allow, and never builds a queue. Where the browser can compute the run
// itself, the plots follow at once, and the server is left idle for as long as it took to answer.
import { ask } from "./asking.mjs";
import { heldAt } from "./held.mjs";
import { say, sayWaiting, unsay } from "./messages.mjs";
import { changedOtherwise, motion, nextMove, slid } from "./motion.mjs";
import { announce, on, root } from "./page.mjs";
import { apply, show } from "./parts.mjs";
import { preview } from "./preview.mjs";
import { Store } from "./store.mjs";
import { setScientificNames } from "./taxa.mjs";
import { dropViews, viewsBusy, viewsShown, watch } from "./views.mjs";

/** @import { LeadAnswer, LeadRequest } from "./protocol.js" */

const STALE_MS = 1000; // after this long with no answer, what is on show is dimmed as out of date
const PROMPT_MS = 50; // an answer this quick moves the thumb with the curves, and saves drawing a frame
const PREVIEWED_MS = 120; // the longest that a request is held back while the plots follow a drag without it

export const place = { route: "/", address: "", turning: false };

/** Under "values", what each control shows; under a control's key, its edit that is not yet accepted. */
export const settings = new Store();

let heldChanged = false; // since the views were last told
/** @type {LeadRequest["changes"]} */
let changes = {};
/** @type {Pick<LeadRequest, "action" | "argument" | "again">[]} */
let actions = [];
let postponed = []; // actions that wait for a computation
let due = false; // the page is to be asked for, even with no change
let structure = null;
let gesture = null;
let asking = null;
let retry = null;
let abandoned = false; // since the request in flight was sent
let prompt = true; // whether the last answer came within PROMPT_MS
let model = null; // the graph behind the page's run, if it has one
let previewed = false; // the plots show values that the server has not yet accepted
let resting = null; // the timer until which a drag's next request waits
let restoring = false; // the request in flight only takes back such values
/** @type {[string, object] | null} */
let unshown = null; // a dragged thumb's place, which waits for the answer

export const held = () => heldAt(place.route).values;
export const hold = (name, value) => heldAt(place.route).set(name, value);

function showBusy() {
  const busy = motion.moving ? "sliding" : asking ? "lead" : retry || viewsBusy() ? "views" : "no";
  if (root.dataset.busy !== busy) root.dataset.busy = busy;
}
on("progress", showBusy);
on("pause", () => queueMicrotask(showBusy)); // after the views that the pause starts

function previewEdits() {
  const slid = settings.keys().filter((key) => key !== "values" && settings.get(key).slid);
  const edits = Object.fromEntries(slid.map((key) => [key, settings.get(key).value]));
  previewed = Boolean(model) && preview(model, settings.get("values"), edits);
}

function showEdit(inTime) {
  if (unshown) settings.set(...unshown);
  [unshown, prompt] = [null, inTime];
}

function rest(milliseconds) {
  clearTimeout(resting);
  resting = setTimeout(() => {
    resting = null;
    pump();
  }, milliseconds);
}
on("pause", pump);

async function pump() {
  if (asking || !(due || (structure && (actions.length || Object.keys(changes).length)))) return;
  motion.awaited = true;
  if (resting && previewed && motion.moving) return;
  const { route, address } = place;
  const shown = { ...viewsShown(), ...(heldChanged && { stamps: {} }) };
  /** @type {LeadRequest} */
  const request = { route, address, structure, changes, gesture, ...shown, held: { ...held() }, ...actions.shift() };
  heldChanged = false;
  [changes, due, abandoned, asking] = [{}, false, false, new AbortController()];
  const { signal } = asking;
  showBusy();
  const late = setTimeout(() => showEdit(false), PROMPT_MS);
  const outdated = () => !request.action || Object.keys({ ...request.changes, ...changes }).length > 0;
  const stale = setInterval(() => outdated() && root.toggleAttribute("data-behind", true), STALE_MS);
  signal.addEventListener("abort", () => clearInterval(stale));
  const asked = performance.now();
  const answer = await ask("lead", request, signal);
  const took = performance.now() - asked;
  clearTimeout(late);
  clearInterval(stale);
  if (previewed && motion.gripped && motion.moving) await nextMove(PROMPT_MS); // so that one frame shows both
  if (signal.aborted) return;
  root.toggleAttribute("data-behind", Boolean(answer.wait) && !answer.updates);
  [asking, motion.awaited] = [null, false];
  showEdit(took < PROMPT_MS);
  rest(Math.min(took, PREVIEWED_MS - took));
  take(answer, request);
  previewEdits();
  pump();
  showBusy();
  if (!asking && !motion.moving) announce("pause");
}

/** A refused box keeps what was typed, and is marked. Every other control shows the server's value. */
function settleEdits(keys, refused) {
  for (const key of keys.filter((each) => each !== "values" && !(each in changes))) {
    const edit = settings.get(key);
    settings.set(key, refused && edit?.typed ? { ...edit, refused } : undefined);
  }
}

/** The boxes whose text was refused, and so is not in force. A draft of many lines is left alone. */
const refusedBoxes = () =>
  settings.keys().filter((key) => key !== "values" && settings.get(key).refused && !settings.get(key).draft);

/** Another change may have made room for them, as when the other end of a range has been moved. */
function retryRefusedBoxes() {
  for (const key of refusedBoxes()) {
    const { value } = settings.get(key);
    changes[key] ??= value;
    settings.set(key, { value, typed: true, retried: true });
  }
}

on("dismiss", (kind) => kind === "refusal" && settleEdits(refusedBoxes(), false));

/** A refused file is let go, or every later request would carry it and be refused too. Typed text stays. */
function dropRefusedFiles(keys) {
  const names = keys.filter((key) => key.startsWith("held.") && !(key in changes)).map((key) => key.slice(5));
  for (const name of names) if (typeof held()[name] === "object") hold(name, heldAt(place.route).accepted[name]);
}

/** @param {LeadAnswer} answer @param {LeadRequest} request */
function take(answer, request) {
  const edited = Object.keys(request.changes);
  const standing = refusedBoxes().find((key) => !edited.includes(key));
  const isRetry = edited.some((key) => settings.get(key)?.retried);
  if (answer.error) say("refusal", answer.error.message);
  else if (standing && !answer.layout) say("refusal", settings.get(standing).refused);
  else if (edited.length || !(retry || request.again || restoring)) unsay("refusal");
  restoring = false;
  if (answer.address === undefined) {
    settleEdits(edited, answer.error?.message ?? true);
    dropRefusedFiles(edited);
    restoring = previewed; // the plots must not keep a refused value
    due ||= restoring;
    heldChanged ||= edited.some((key) => key.startsWith("held."));
    if (!structure) show(null, true);
    if (request.again && !postponed.length) unsay("wait");
    return;
  }
  const before = { address: request.address, held: { ...request.held } };
  for (const key of edited.filter((each) => each.startsWith("held."))) {
    before.held[key.slice(5)] = heldAt(place.route).accepted[key.slice(5)];
  }
  const sent = { ...request.held, ...answer.held };
  for (const [key, value] of Object.entries(answer.held)) {
    if ((value ?? "") === "") delete sent[key];
    if (!(`held.${key}` in changes)) hold(key, value);
  }
  heldAt(place.route).accept(sent);
  const fresh = !structure || place.turning;
  Object.assign(place, { address: answer.address, turning: false });
  [structure, model] = [answer.structure, answer.preview];
  settings.set("values", answer.values);
  if (edited.length && !isRetry && !motion.steady) retryRefusedBoxes();
  settleEdits(answer.layout ? settings.keys() : edited, false);
  if (answer.layout) {
    dropViews();
    setScientificNames(answer.italic);
    show(answer.layout, fresh);
    document.title = `${answer.title} · Parasitoid Lab`;
  }
  apply({ ...answer.updates, ...answer.extra });
  // What is held is no part of a stamp, so a change to it outdates every view.
  const outdated = !Object.keys(request.stamps).length || Object.keys(answer.held).length > 0;
  watch(answer, request, { route: place.route, address: place.address, held: sent }, outdated);
  waitIfTold(answer, request);
  const after = { address: place.address, held: sent };
  announce("answer", { ...answer, route: request.route, gesture: request.gesture, before, after });
}

/**
 * The server has done what it can for now. Ask for the rest shortly.
 * @param {LeadAnswer} answer
 * @param {LeadRequest} request
 */
function waitIfTold({ wait, postponed: undone }, { action, argument }) {
  if (!wait) {
    if (!retry) unsay("wait");
    return;
  }
  if (undone && abandoned) return;
  if (undone && !postponed.some((each) => each.action === action)) postponed.push({ action, argument });
  sayWaiting("wait", wait.message, wait.fraction, postponed.length > 0);
  retry ??= setTimeout(() => {
    actions.push(...postponed.splice(0).map((each) => ({ ...each, again: true })));
    [retry, due] = [null, true];
    pump();
  }, 1000 * wait.pause);
}

/** Give up the actions that are waiting. */
export function abandon() {
  [postponed, actions] = [[], actions.filter((each) => !each.again)];
  abandoned = true;
  unsay("wait");
}

/** Change options, scenario paths or `held.NAME` values. `edit` is what the control shows meanwhile. */
export function change(more, edit) {
  if (edit?.slid) slid();
  else changedOtherwise();
  for (const [key, value] of Object.entries(more)) {
    const isHeld = key.startsWith("held.");
    if (isHeld) hold(key.slice(5), value);
    heldChanged ||= isHeld;
    changes[key] = isHeld ? "" : String(value ?? "");
    if (prompt && !model && motion.gripped && edit?.slid) unshown = [key, edit];
    else settings.set(key, edit);
  }
  if (edit?.slid) previewEdits();
  gesture = `${motion.presses}/${Object.keys(more)}/${actions.at(-1)?.action}`;
  pump();
}

/** Call one of the page's actions, after any changes that are waiting. */
export function act(action, argument, more = {}) {
  actions.push({ action, argument });
  change(more);
}

/** Show an address, dropping whatever was under way for the last one. */
export function open(route, address) {
  if (route !== place.route) structure = null;
  changedOtherwise();
  dropViews();
  asking?.abort();
  clearTimeout(retry);
  unsay("upload");
  [changes, actions, postponed, gesture, asking, retry, due] = [{}, [], [], null, null, null, true];
  unshown = null;
  settleEdits(settings.keys(), false);
  Object.assign(place, { route, address });
  pump();
}
