// Keeps the controls and the state in step, in both directions.
(() => {
  const lab = (window.lab ??= {});
  const LARGEST_UPLOAD = 10 * 2 ** 20;
  let controls = new Map();

  const nameOf = (id) => JSON.stringify({ control: id.control, key: id.key });
  const propOf = (id) => (id.control === "switch" ? "checked" : "value");

  function valueOf(key) {
    if (key.startsWith("held.")) return lab.held()[key.slice(5)] ?? null;
    const [held, varied] = key.split("/");
    return varied ? valueOf(held) / valueOf(varied) || null : lab.values[key];
  }

  function written(value) {
    if (typeof value !== "number") return value ?? "";
    const short = Number.isInteger(value) ? value : Number(value.toPrecision(6));
    const tiny = short !== 0 && Math.abs(short) < 1e-3;
    return (tiny || Math.abs(short) >= 1e9 ? short.toExponential() : String(short)).replace("e+", "e");
  }

  /** A slider's range grows to hold a value that was typed beyond it. */
  function position(control, value) {
    const { props } = control;
    const place = props["data-log"] ? Math.log10(value) : Number(value);
    const off = value === null || value === undefined ? props.max : !Number.isFinite(place) && props.min;
    const near = Math.min(Math.max(place, props.min), props.max);
    const at = off !== false ? off : Math.abs(place - near) < props.step ? near : place;
    Object.assign(props, { min: Math.min(props.min, at), max: Math.max(props.max, at) });
    return { value: at, min: props.min, max: props.max };
  }

  function atPosition(control, place) {
    const { min, "data-log": log, "data-zero": zero, "data-whole": whole } = control.props;
    if (!log) return place;
    if (zero && place <= min + 0.011) return 0;
    return whole ? Math.round(10 ** place) : Number((10 ** place).toPrecision(3));
  }

  const sliderValue = (key) => {
    const value = valueOf(key);
    return value === undefined ? valueOf(key.replace(/^both\./, "first.")) : value;
  };

  /** The properties with which a control shows the state. */
  function wanted(control) {
    const { id, shown } = control;
    const value = valueOf(id.key);
    if (id.control === "slider") return position(control, sliderValue(id.key));
    if (id.control === "switch") return { checked: Boolean(value) };
    if (id.control === "choice") return { value: value === "" ? null : (value?.toString() ?? null) };
    const exact = typeof value === "number" && shown && Number(shown) === value;
    const differs = value === undefined && id.key.startsWith("both.");
    const placeholder = differs ? "differs" : control.props.placeholder;
    return { value: exact ? shown : written(value), placeholder, error: false };
  }

  lab.forgetControls = () => (controls = new Map());

  lab.adoptControl = (id, props) => {
    if (id.control === "upload") return {};
    const control = { id, props };
    control.last = wanted(control);
    control.shown = control.last[propOf(id)];
    controls.set(nameOf(id), control);
    return control.last;
  };

  function put(control, props) {
    const prop = propOf(control.id);
    const same = JSON.stringify({ ...control.last, [prop]: control.shown }) === JSON.stringify(props);
    if (same || !document.getElementById(nameOf(control.id))) return;
    control.last = props;
    control.shown = props[prop];
    dash_clientside.set_props(control.id, props);
  }

  /** `edited`: the keys just accepted, or null when a whole address was opened. */
  lab.syncControls = (edited) => {
    for (const control of controls.values()) {
      const { key } = control.id;
      if (!edited || edited.includes(key)) control.refused = false;
      if (lab.isPending(key) || control.refused || (control.dragged && lab.pointerDown)) continue;
      control.dragged = false;
      put(control, wanted(control));
    }
    describeSliders();
  };

  /** A refused box keeps what was typed, and is marked. Every other control goes back. */
  lab.refuse = (edited) => {
    for (const control of controls.values()) {
      if (control.typed && edited.includes(control.id.key)) {
        control.refused = true;
        put(control, { ...control.last, value: control.shown, error: true });
      }
    }
    lab.syncControls([]);
  };

  // A log slider's thumb would announce its position. People need the value.
  function describeSliders() {
    for (const control of controls.values()) {
      if (control.id.control !== "slider") continue;
      const thumb = document.getElementById(nameOf(control.id))?.querySelector("[role=slider]");
      if (!thumb) continue;
      const { min, max } = control.props;
      const [low, high] = [atPosition(control, min), atPosition(control, max)];
      const value = sliderValue(control.id.key);
      const aria = {
        valuemin: low,
        valuemax: high,
        valuenow: Math.min(Math.max(value ?? high, low), high),
        valuetext: written(value) || "not set",
      };
      for (const [name, text] of Object.entries(aria)) {
        if (thumb.getAttribute(`aria-${name}`) !== String(text)) thumb.setAttribute(`aria-${name}`, text);
      }
    }
  }

  new MutationObserver(describeSliders).observe(document.documentElement, {
    subtree: true,
    attributeFilter: ["aria-valuenow"],
  });

  function touched() {
    for (const { id, value } of dash_clientside.callback_context.inputs_list[0]) {
      const control = controls.get(nameOf(id));
      if (!control || (value ?? null) === control.shown) continue;
      control.shown = value ?? null;
      control.dragged = id.control === "slider";
      for (const other of controls.values()) {
        if (other.id.key === id.key) other.typed = other === control && id.control === "text";
      }
      const sent = { slider: () => atPosition(control, value), switch: () => (value ? "on" : "off") };
      lab.set({ [id.key]: sent[id.control]?.() ?? value });
    }
    setTimeout(describeSliders);
  }

  function uploaded(contents, names) {
    dash_clientside.callback_context.inputs_list[0].forEach(({ id }, index) => {
      if (!contents[index]) return;
      const content = contents[index].slice(contents[index].indexOf(",") + 1);
      const file = { name: names[index], content };
      // Both are cleared, so that the same file can be chosen again once it is mended.
      dash_clientside.set_props(id, { contents: null });
      document.getElementById(nameOf(id)).querySelector("input").value = "";
      if (content.length * 0.75 > LARGEST_UPLOAD + 2) {
        lab.say(`“${file.name}” is larger than 10 MB, the most that can be read.`, "refusal");
      } else if (id.key.startsWith("action.")) lab.act(id.key.slice(7), file);
      else lab.set({ [id.key]: file });
    });
  }

  addEventListener("pointerdown", () => (lab.pointerDown = true), true);
  for (const end of ["pointerup", "pointercancel"]) {
    addEventListener(end, () => {
      lab.pointerDown = false;
      lab.announce("release");
      if (document.documentElement.dataset.busy !== "lead") lab.syncControls([]);
    }, true);
  }

  window.dash_clientside ??= {};
  dash_clientside.lab = { ...dash_clientside.lab, touched, uploaded };
})();
