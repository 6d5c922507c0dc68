// Buttons, links and keys. Elements say what they do in `data-…` attributes.
(() => {
  const lab = (window.lab ??= {});
  const root = document.documentElement;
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
    copied.then(() => true, () => document.execCommand("copy")).then((done) => {
      button.classList.toggle("copied", done);
      setTimeout(() => button.classList.remove("copied"), 1500);
    });
  }

  function save({ name, type, content }) {
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    const link = document.createElement("a");
    Object.assign(link, { href: URL.createObjectURL(new Blob([bytes], { type })), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  const orders = {
    action: ({ dataset: { action, argument, changes } }) =>
      lab.act(action, action === "share" ? location.origin : JSON.parse(argument ?? "null"), JSON.parse(changes ?? "{}")),
    changes({ dataset }) {
      lab.turning = "turn" in dataset;
      lab.set(JSON.parse(dataset.changes));
    },
    nav: (node) => lab.go(node.dataset.nav),
    route: (node) => lab.go(node.dataset.route, node.search.slice(1)),
    export: (node) => lab.exportPlot(node.dataset.export.slice(0, 3), node.dataset.export.slice(4)),
    cancel: (node) => lab.order(node.dataset.cancel, true),
    resume: (node) => lab.order(node.dataset.resume, false),
    run: (node) => lab.play(node.dataset.run),
    dismiss: (node) => lab.unsay(node.dataset.dismiss),
    present: () => lab.set({ "view.mode": root.dataset.mode === "present" ? "" : "present" }),
    close: () => dialog().close(),
    skip: () => document.getElementById("lab-page").focus(),
    copy,
    theme() {
      const scheme = root.dataset.mantineColorScheme === "dark" ? "light" : "dark";
      try {
        localStorage.setItem("mantine-color-scheme-value", scheme);
      } catch {
        // Storage is refused inside some frames; the choice then lasts for this visit.
      }
      dash_clientside.set_props("lab-theme", { forceColorScheme: scheme });
    },
  };
  const ordering = Object.keys(orders).map((name) => `:is(a, button)[data-${name}]`).join();

  addEventListener("click", (event) => {
    if (event.target === dialog()) dialog().close();
    const node = event.target.closest?.(ordering);
    if (!node || (node.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    // A box that this click has just left sends its text first.
    setTimeout(() => orders[Object.keys(orders).find((name) => name in node.dataset)](node), 20);
  });

  // A presenter's clicker sends PageUp and PageDown; those work even from a slider.
  const STEPS = { ArrowRight: "next", PageDown: "next", ArrowLeft: "previous", PageUp: "previous", " ": "toggle" };
  addEventListener("keydown", (event) => {
    if (root.dataset.mode !== "present" || dialog().open) return;
    if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input, textarea")) return;
    if (event.key === "Escape") return orders.present();
    const taken = event.key === " " ? "button, summary" : event.key.startsWith("Arrow") && "[role=slider]";
    if (taken && event.target.matches(taken)) return;
    const node = STEPS[event.key] && document.querySelector(`[data-step="${STEPS[event.key]}"]`);
    if (!node) return;
    event.preventDefault();
    event.stopPropagation();
    node.click();
  }, true);

  document.addEventListener("lab:answer", ({ detail: answer }) => {
    setMode(lab.values["view.mode"]);
    if (answer.download) save(answer.download);
    if (answer.dialog) {
      lab.apply({ "lab-dialog": { children: answer.dialog } });
      dialog().showModal();
    }
  });

  window.dash_clientside ??= {};
  dash_clientside.lab = {
    ...dash_clientside.lab,
    start(frame) {
      setMode(new URLSearchParams(location.search).get("view.mode") ?? "full");
      dash_clientside.set_props("lab-frame", { children: frame });
      setTimeout(lab.openLocation);
    },
  };
})();
