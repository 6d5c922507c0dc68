// Puts the server's answers on the page: whole layouts, changed properties and messages.
(() => {
  const lab = (window.lab ??= {});
  const messages = {};
  let drawn = {};

  const element = (type, props) => ({ namespace: "dash_html_components", type, props });

  // Components are dressed before Dash sees them, so that nothing is ever painted twice.
  function dress(node, updates, opened) {
    if (Array.isArray(node)) return node.map((child) => dress(child, updates, opened));
    if (!node?.props || !node.namespace) return node;
    const { id } = node.props;
    const props = { ...node.props };
    if (typeof id === "string") {
      delete drawn[id];
      const { overlay, ...update } = updates[id] ?? {};
      Object.assign(props, update);
      if (node.type === "Graph") props.figure = lab.keepFigure(id, props.figure, overlay ?? null);
    } else if (id?.control) {
      Object.assign(props, lab.adoptControl(id, props));
    }
    if (node.type === "Details") {
      const title = props.children?.[0]?.props?.children;
      if (opened.has(title)) props.open = true;
    }
    if (props.children) props.children = dress(props.children, updates, opened);
    return { ...node, props };
  }

  const openGroups = () =>
    new Set([...document.querySelectorAll("details[open] > summary")].map((s) => s.textContent));

  lab.apply = (updates = {}) => {
    for (const [id, { figure, overlay, ...rest }] of Object.entries(updates)) {
      if (figure || overlay) lab.paint(id, figure, overlay);
      if (!Object.keys(rest).length || !document.getElementById(id)) continue;
      const text = JSON.stringify(rest);
      if (drawn[id] === text) continue;
      if (rest.children) rest.children = dress(rest.children, updates, openGroups());
      drawn[id] = text;
      dash_clientside.set_props(id, rest);
    }
  };

  let shownRoute = null;
  lab.show = (layout, updates, title) => {
    const same = shownRoute === lab.route && !lab.turning;
    const focused = document.activeElement;
    const scrolled = document.querySelector(".sidebar")?.scrollTop ?? 0;
    drawn = {};
    lab.forgetControls();
    lab.forgetFigures();
    const children = dress(layout, updates, same ? openGroups() : new Set());
    dash_clientside.set_props("lab-page", { children });
    if (title) document.title = `${title} · Parasitoid Lab`;
    if (!same) scrollTo(0, 0);
    shownRoute = lab.route;
    setTimeout(() => restore(focused, same ? scrolled : 0), 60);
    lab.announce("page");
  };

  // A rebuilt page keeps its scroll position, and a keyboard user keeps their place.
  function restore(focused, scrolled) {
    document.querySelector(".sidebar")?.scrollTo(0, scrolled);
    if (focused.isConnected || document.activeElement !== document.body) return;
    const name = (node) => node.id || node.getAttribute("aria-label") || node.textContent;
    const twin = [...document.querySelectorAll(`#lab-page ${focused.tagName}`)].find(
      (node) => name(node) === name(focused),
    );
    (twin ?? document.getElementById("lab-page")).focus({ preventScroll: true });
  }

  function showMessages() {
    const children = Object.entries(messages).map(([kind, text]) =>
      element("Div", {
        className: "message",
        children: [
          element("Span", { children: text }),
          element("Button", { children: "Dismiss", className: "button quiet tiny", "data-dismiss": kind }),
        ],
      }),
    );
    dash_clientside.set_props("lab-message", { children });
  }

  lab.say = (text, kind) => {
    if (messages[kind] === text) return;
    messages[kind] = text;
    showMessages();
  };

  lab.unsay = (kind) => {
    if (!(kind in messages)) return;
    delete messages[kind];
    showMessages();
  };
})();
