// The Dash component that shows the server's elements. It hands them to React directly, so that a
// change to one part redraws that part alone.
import { CONTROLS } from "./controls.mjs";
import { announce, recall } from "./page.mjs";
import { parts, watchPart } from "./parts.mjs";
import { mount, paint } from "./plots.mjs";
import { splitAtNames } from "./taxa.mjs";

const h = React.createElement;

function text(words, key) {
  const pieces = splitAtNames(words);
  if (pieces.length === 1) return words;
  // One wrapper, or a flex box would lay each piece out by itself.
  return h("bdi", { key }, ...pieces.map((piece, at) => (at % 2 ? h("em", null, piece) : piece)));
}

function tag(type, { children, ...props }, key) {
  if (props["data-once"] && recall(`dismissed-${props["data-once"]}`)) return null;
  return h(type.toLowerCase(), { ...props, key }, type === "Pre" ? children : render(children));
}

function Part({ node }) {
  const [ref, { id }] = [React.useRef(), node.props];
  React.useEffect(() => watchPart(ref.current), [id]);
  return tag(node.type, { ...node.props, ...parts.use(id), ref });
}

function Plot({ id, figure, ...props }) {
  const holder = React.useRef();
  React.useLayoutEffect(() => mount(id, holder.current), [id]);
  React.useLayoutEffect(() => void (figure && paint(id, figure)), [id, figure]);
  return h("div", { ...props, id, ref: holder });
}

function render(node, place) {
  if (Array.isArray(node)) return node.map(render);
  if (typeof node === "string") return text(node, place);
  if (!node?.type) return node;
  const { type, props } = node;
  if (type in CONTROLS) return h(CONTROLS[type], { key: `${type} ${props.id.key}`, node });
  if (type === "Plot") return h(Plot, { ...props, key: props.id });
  if (props.id) return h(Part, { key: node.key ?? props.id, node });
  // A group stays open or shut under its own title, wherever it moves.
  return tag(type, props, node.key ?? (type === "Details" ? props.children[0].props.children : place));
}

export function Screen({ elements }) {
  React.useEffect(() => void announce("screen"), []);
  return React.useMemo(() => render(elements), [elements]);
}
