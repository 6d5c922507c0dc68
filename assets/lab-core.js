// The browser's half of the conversation with components/exchange.py.
//
// Dash drops an answer whose request has been superseded, so a plain drag paints nothing until it
// ends. Each channel therefore keeps one request in flight, and sends the newest state next.
(() => {
  const lab = (window.lab ??= {});
  const POLL_MS = 150;
  const WATCHDOG_MS = 6000;
  const visitor = crypto.getRandomValues(new Uint32Array(4)).join("-");

  const channels = {};
  const heldByRoute = {};
  let views = [];
  let changes = {};
  let actions = [];
  let opening = null;
  let structure = null;
  let visit = 0;
  let heldVersion = 0;
  let serial = 0;
  let presses = 0;
  let gesture = null;

  for (const type of ["pointerdown", "keydown"]) {
    addEventListener(type, (event) => (presses += !event.repeat), true);
  }

  Object.assign(lab, { route: "/", address: "", values: {} });
  lab.held = () => (heldByRoute[lab.route] ??= {});
  lab.isPending = (key) => key in changes;
  lab.announce = (name, detail) => document.dispatchEvent(new CustomEvent(`lab:${name}`, { detail }));

  function transmit(name) {
    const channel = channels[name];
    clearTimeout(channel.timer);
    channel.request = { ...channel.request, n: ++serial };
    channel.timer = setTimeout(() => transmit(name), (channel.patience *= 2));
    dash_clientside.set_props(`ask-${name}`, { data: channel.request });
  }

  function ask(name, request, then) {
    clearTimeout(channels[name]?.timer);
    const sent = { route: lab.route, address: lab.address, held: { ...lab.held() }, ...request };
    channels[name] = { request: sent, then, visit, patience: WATCHDOG_MS / 2 };
    transmit(name);
  }

  lab.resolved = (call, result) => {
    const name = call.output?.match(/^answer-(.+)\.data$/)?.[1];
    const channel = channels[name];
    if (!channel) return;
    const answer = result.data?.[`answer-${name}`]?.data;
    if (answer && answer.n !== channel.request.n) return;
    clearTimeout(channel.timer);
    if (!answer) {
      lab.say("The server is not answering. Your settings are kept; trying again…", "offline");
      channel.timer = setTimeout(() => transmit(name), 2000);
      return;
    }
    lab.unsay("offline");
    setTimeout(() => {
      if (channels[name] !== channel) return;
      delete channels[name];
      if (channel.visit === visit) channel.then(answer, channel.request);
      pump();
    });
  };

  function pump() {
    if (!channels.lead) {
      if (opening) {
        ask("lead", { ...opening, structure }, led);
        opening = null;
      } else if (structure && (actions.length || Object.keys(changes).length)) {
        ask("lead", { changes, structure, gesture, ...actions.shift() }, led);
        changes = {};
      }
    }
    views.forEach((view, slot) => {
      if (channels[`view-${slot}`] || !view.next) return;
      const stamp = view.stamp;
      ask(`view-${slot}`, { view: view.name, visitor, ...view.next }, (answer, request) =>
        viewed(view, stamp, answer, request),
      );
      view.next = null;
    });
    const busy = Object.keys(channels).length || views.some((view) => view.waiting);
    document.documentElement.dataset.busy = channels.lead ? "lead" : busy ? "views" : "no";
  }

  function viewed(view, stamp, answer, request) {
    if (!views.includes(view)) return;
    if (answer.error) lab.say(answer.error.message, "refusal");
    lab.apply(answer.updates);
    if (view.stamp !== stamp || !answer.again) return;
    view.seen = answer.seen;
    if (view.next) return;
    // A long job is polled less often: each poll may repaint a large figure.
    const polls = (request.polls ?? 0) + 1;
    view.waiting = setTimeout(
      () => restart(view, { again: true, seen: view.seen, polls }),
      Math.max(Math.min(POLL_MS + 25 * polls, 1000), 1000 * answer.pause),
    );
  }

  function restart(view, next) {
    clearTimeout(view.waiting);
    Object.assign(view, { waiting: null, next });
    pump();
  }

  function watch(stamps, fresh) {
    if (fresh) {
      views.forEach((view) => clearTimeout(view.waiting));
      views = [];
    }
    stamps.forEach(([name, own], slot) => {
      const view = (views[slot] ??= { name });
      const stamp = `${own}/${heldVersion}`;
      if (view.stamp === stamp) return;
      clearTimeout(view.waiting);
      Object.assign(view, { stamp, seen: 0, waiting: null, next: {} });
    });
  }

  function led(answer, request) {
    const edited = Object.keys(request.changes ?? {});
    if (answer.error) lab.say(answer.error.message, "refusal");
    else lab.unsay("refusal");
    if (answer.address === undefined) {
      if (structure) lab.refuse(edited);
      else lab.show(null, {});
      return;
    }
    Object.entries(answer.held).forEach(([key, value]) => hold(key, value));
    Object.assign(lab, { address: answer.address, values: answer.values });
    structure = answer.structure;
    if (!answer.unopened) lab.record(request.gesture);
    const updates = { ...answer.updates, ...answer.extra };
    if (answer.layout) lab.show(answer.layout, updates, answer.title);
    else lab.apply(updates);
    lab.turning = false;
    lab.syncControls(request.changes ? edited : null);
    watch(answer.views, Boolean(answer.layout));
    lab.announce("answer", answer);
    if (answer.goto) lab.go(answer.goto.route, answer.goto.address);
  }

  function hold(key, value) {
    if (value === null || value === "") delete lab.held()[key];
    else lab.held()[key] = value;
    heldVersion += 1;
  }

  /** Change options, scenario paths or `held.NAME` values, as a control would. */
  lab.set = (more) => {
    for (const [key, value] of Object.entries(more)) {
      const held = key.startsWith("held.");
      if (held) hold(key.slice(5), value);
      changes[key] = held ? "" : String(value ?? "");
    }
    gesture = `${presses}/${Object.keys(more)}/${actions.at(-1)?.action}`;
    pump();
  };

  /** Call one of the page's actions, after any changes that are waiting. */
  lab.act = (action, argument, more = {}) => {
    actions.push({ action, argument });
    lab.set(more);
  };

  /** Show an address, dropping whatever was under way for the last one. */
  lab.open = (route, address) => {
    visit += 1;
    if (route !== lab.route) structure = null;
    watch([], true);
    clearTimeout(channels.lead?.timer);
    delete channels.lead;
    [changes, actions, opening] = [{}, [], { route, address }];
    Object.assign(lab, { route, address });
    pump();
  };

  lab.order = (name, cancel) => {
    const view = views.find((view) => view.name === name);
    if (view) restart(view, cancel ? { cancel, seen: view.seen } : {});
  };
})();
