// The address bar: one history entry for each gesture, so that Back undoes it.
(() => {
  const lab = (window.lab ??= {});
  const WRITE_MS = 350; // Safari allows only so many writes a minute
  const lastSeen = {};
  let recorded = null;
  let shown = null;
  let waiting = null;

  const prefix = () => JSON.parse(document.getElementById("_dash-config").text).requests_pathname_prefix;
  const url = (route, address) => prefix() + route.slice(1) + (address ? `?${address}` : "");
  const fields = (address, keep) => address.split("&").filter(keep).join("&");
  const isOwn = (field) => /^(?!host\.|first\.|second\.|simulation\.|view\.)\w+\./.test(field);
  const carried = () => fields(lab.address, (field) => !isOwn(field));

  // Coming back to a page finds it as it was left, unless the scenario has changed since.
  function addressFor(route) {
    const last = lastSeen[route];
    const still = last && (last.carried === carried() || last.holds);
    return [carried(), still && last.own].filter(Boolean).join("&");
  }

  function write() {
    clearTimeout(waiting);
    waiting = null;
    history.replaceState(null, "", url(lab.route, lab.address));
    for (const link of document.querySelectorAll("[data-nav]")) {
      link.href = url(link.dataset.nav, addressFor(link.dataset.nav));
      if (link.dataset.nav === lab.route) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
    const full = fields(lab.address, (field) => !field.startsWith("view.mode="));
    document.querySelector(".open-full").href = url(lab.route, full);
  }

  /** `gesture` names the drag, click or key press behind the change; none when an address opens. */
  lab.record = (gesture) => {
    const holds = Object.keys(lab.held()).length > 0;
    lastSeen[lab.route] = { carried: carried(), own: fields(lab.address, isOwn), holds };
    const last = waiting ? shown : location.search.slice(1);
    if (gesture && gesture !== recorded && last !== lab.address) {
      history.replaceState(null, "", url(lab.route, last));
      history.pushState(null, "", url(lab.route, lab.address));
      recorded = gesture;
    }
    shown = lab.address;
    if (lab.pointerDown) waiting ??= setTimeout(write, WRITE_MS);
    else write();
  };

  document.addEventListener("lab:release", () => waiting && write());

  lab.openLocation = () => {
    clearTimeout(waiting);
    waiting = null;
    recorded = null;
    const route = `/${location.pathname.slice(prefix().length)}`.replace(/(.)\/$/, "$1");
    if (route !== lab.route) lab.announce("leave");
    lab.open(route, location.search.slice(1));
  };

  lab.go = (route, address = addressFor(route)) => {
    history.pushState(null, "", url(route, address));
    lab.turning = true; // what comes is a new page to the reader, and opens at its top
    lab.openLocation();
  };

  addEventListener("popstate", lab.openLocation);
})();
