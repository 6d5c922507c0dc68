// @ts-check
// The parts of a page that update by their own requests, and the polling of their jobs.
import { ask } from "./asking.mjs";
import { say } from "./messages.mjs";
import { motion } from "./motion.mjs";
import { announce, on } from "./page.mjs";
import { apply } from "./parts.mjs";

/** @import { LeadAnswer, LeadRequest, ViewAnswer, ViewRequest } from "./protocol.js" */

// A long job is polled less often: each poll may repaint a large figure.
const POLL_MS = { first: 60, growth: 30, longest: 1000 };
const visitor = crypto.getRandomValues(new Uint32Array(4)).join("-");
const views = new Map();
/** @type {Pick<ViewRequest, "route" | "address" | "held">} */
let page; // the route, address and held values of the last answer

class View {
  stamp = null; // of what is on show or has been asked for
  latest = null; // the stamp of the page's last answer
  /** @type {Pick<ViewRequest, "again" | "polls" | "cancel"> | null} */
  next = null; // the request that is due
  rough = false; // a slider is moving, and the view is to be drawn when it stops
  delay = 0; // seconds for which a busy server wants that slider to have stopped
  drafted = false; // a draft of it is on show
  restsUntil = 0; // before which it wants no further draft
  seen = 0; // pieces on show
  asking = null; // the controller of the request in flight

  constructor(name) {
    this.name = name;
  }

  get busy() {
    return Boolean(this.asking || this.next || this.timer || this.rough);
  }

  order(next) {
    clearTimeout(this.timer);
    Object.assign(this, { timer: null, rough: false, next });
    this.pump();
  }

  async pump() {
    if (this.asking || !this.next) return;
    const { stamp, next, seen, drafted } = this;
    Object.assign(this, { next: null, asking: new AbortController() });
    const request = { ...page, view: this.name, visitor, seen, drafted, ...next };
    const answer = await ask("view", request, this.asking.signal);
    Object.assign(this, { asking: null, drafted: false });
    if (answer.error) say("refusal", answer.error.message);
    apply(answer.updates);
    if (this.stamp === stamp && answer.again && !this.next) this.poll(answer, (request.polls ?? 0) + 1);
    this.pump();
    announce("progress");
  }

  /** @param {ViewAnswer} answer @param {number} polls */
  poll({ seen, pause }, polls) {
    const delay = Math.min(POLL_MS.first + POLL_MS.growth * polls, POLL_MS.longest);
    this.seen = seen;
    this.timer = setTimeout(() => this.order({ again: true, polls }), Math.max(delay, 1000 * pause));
  }

  /** Ask for the whole of a rough view, unless a slider moves again first. */
  refine() {
    clearTimeout(this.timer);
    const order = () => Object.assign(this, { stamp: this.latest }).order({});
    if (this.delay) this.timer = setTimeout(order, 1000 * this.delay);
    else order();
  }

  stop() {
    clearTimeout(this.timer);
    this.asking?.abort();
    Object.assign(this, { timer: null, asking: null, next: null });
  }

  /**
   * Show what came with the page's own answer.
   * @param {string} stamp
   * @param {ViewAnswer} answer
   */
  take(stamp, { updates, rough = false, delay = 0, drafted = false, pause = 0 }) {
    this.stop();
    Object.assign(this, { stamp, rough, delay, drafted, seen: 0, restsUntil: performance.now() + 1000 * pause });
    apply(updates);
  }
}

export const viewsBusy = () => [...views.values()].some((view) => view.busy);

export function dropViews() {
  for (const view of views.values()) view.stop();
  views.clear();
}

/** What the server needs in order to send views with the page's own answer. */
export function viewsShown() {
  const all = [...views.values()];
  const resting = motion.moving ? all.filter((view) => view.restsUntil > performance.now()) : [];
  const stamps = Object.fromEntries(all.map(({ name, stamp }) => [name, stamp]));
  return { visitor, moving: motion.moving, stamps, resting: resting.map(({ name }) => name) };
}

/**
 * Redraw each view whose stamp has changed, or all that are `outdated`. Some may have come `ready`.
 * @param {LeadAnswer} answer
 * @param {LeadRequest} request
 */
export function watch({ views: stamps, ready }, { resting }, shown, outdated) {
  page = shown;
  for (const [name, stamp] of stamps) {
    if (!views.has(name)) views.set(name, new View(name));
    const view = views.get(name);
    if (ready[name]) view.take(stamp, ready[name]);
    else if (resting.includes(name)) view.rough ||= view.stamp !== stamp;
    else if (outdated || view.stamp !== stamp) Object.assign(view, { stamp, seen: 0 }).order({});
    view.latest = stamp;
  }
}

export const cancelJob = (name) => views.get(name)?.order({ cancel: true });
export const resumeJob = (name) => views.get(name)?.order({});

on("pause", () => {
  if (motion.awaited) return;
  for (const view of views.values()) if (view.rough) view.refine();
});
on("slid", () => {
  for (const view of views.values()) if (view.rough) clearTimeout(view.timer);
});
