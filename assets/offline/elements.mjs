// Builds the server's elements with no React. Text only ever becomes a text node.
import { splitAtNames } from "../lab/taxa.mjs";

/** A node for any of the server's elements. `controls` makes those that are not HTML, by their type. */
export function build(node, controls = {}) {
  const fragment = new DocumentFragment();
  if (Array.isArray(node)) fragment.append(...node.map((each) => build(each, controls)));
  else if (typeof node === "string") {
    const pieces = splitAtNames(node).map((piece, at) => (at % 2 ? tag("em", {}, piece) : piece));
    fragment.append(pieces.length > 1 ? tag("bdi", {}, ...pieces) : node);
  } else if (node) {
    const { children, ...props } = node.props;
    return controls[node.type]?.(props) ?? tag(node.type, props, build(children, controls));
  }
  return fragment;
}

export function tag(name, props, ...children) {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(props)) made.setAttribute(key === "className" ? "class" : key, value);
  made.append(...children);
  return made;
}
