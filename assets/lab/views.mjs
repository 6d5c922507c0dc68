// The parts of a page that update by their own requests, and the polling of their jobs.
import { ask } from "./asking.mjs";
import { say } from "./messages.mjs";
import { motion } from "./motion.mjs";
import { announce, on } from "./page.mjs";
import { apply } from "./parts.mjs";

// A long job is polled less often: each poll may repaint a large figure.
const POLL_MS = { first: 60, growth: 30, longest: 1000 };
const IDLE_MS = 500; // between requests for a draft that was refused
const visitor = crypto.getRandomValues(new Uint32Array(4)).join("-");
const views = new Map();
let page; // the route, address and held values of the last answer

class View {
  next = null; // the request that is due
  rough = false; // a slider is moving, and the job is still to be started
  drafted = false; // a draft of it is on show
  resting = false; // between two drafts
  seen = 0; // pieces on show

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
    if (this.asking || !this.next || (this.resting && motion.moving)) return;
    const { stamp, next, seen, drafted } = this;
    const moving = motion.moving && !next.again && !next.cancel;
    Object.assign(this, { next: null, asking: new AbortController() });
    const request = { ...page, view: this.name, visitor, seen, drafted, moving, ...next };
    const answer = await ask("view", request, this.asking.signal);
    Object.assign(this, { asking: null, drafted: answer.drafted });
    if (answer.error) say("refusal", answer.error.message);
    apply(answer.updates);
    if (answer.rough) this.rest(answer.drafted ? 1000 * answer.pause : IDLE_MS);
    if (this.stamp === stamp && answer.again && !this.next) this.follow(answer, request);
    this.pump();
    announce("progress");
  }

  rest(milliseconds) {
    if (!milliseconds) return;
    this.resting = true;
    setTimeout(() => Object.assign(this, { resting: false }).pump(), milliseconds);
  }

  follow(answer, request) {
    this.seen = answer.seen;
    if (answer.rough) {
      if (motion.moving) this.rough = true;
      else this.next = {};
      return;
    }
    const polls = (request.polls ?? 0) + 1;
    const delay = Math.min(POLL_MS.first + POLL_MS.growth * polls, POLL_MS.longest);
    this.timer = setTimeout(() => this.order({ again: true, polls }), Math.max(delay, 1000 * answer.pause));
  }
}

export const viewsBusy = () => [...views.values()].some((view) => view.busy);

export function dropViews() {
  for (const view of views.values()) {
    clearTimeout(view.timer);
    view.next = null;
    view.asking?.abort();
  }
  views.clear();
}

export const shownStamps = () => Object.fromEntries([...views].map(([name, { stamp }]) => [name, stamp]));

/** Redraw each view whose stamp has changed, or all that are `outdated`. Some may have come `ready`. */
export function watch({ views: stamps, ready }, shown, outdated) {
  page = shown;
  for (const [name, stamp] of stamps) {
    if (!views.has(name)) views.set(name, new View(name));
    const view = views.get(name);
    if (ready[name]) {
      view.asking?.abort();
      Object.assign(view, { stamp, asking: null, next: null });
      apply(ready[name]);
    } else if (outdated || view.stamp !== stamp) Object.assign(view, { stamp, seen: 0 }).order({});
  }
}

export const cancelJob = (name) => views.get(name)?.order({ cancel: true });
export const resumeJob = (name) => views.get(name)?.order({});

on("pause", () => {
  if (motion.awaited) return;
  for (const view of views.values()) view.rough ? view.order({}) : view.pump();
});
