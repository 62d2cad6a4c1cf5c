// A view describes its elements anew each time, and `draw` changes only what differs. So nothing is
// swapped under a finger, and every string goes in as a text node, whatever a packet put in it.

const SVG_TAGS = ["svg", "path"];

// For what index.html has, or what has just been drawn.
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

// `kind` is a tag with its classes, such as "div.card". A child that is false leaves its place empty.
export const h = (kind, properties = {}, ...children) => ({ kind, properties, children: children.flat(2) });

const wordsOf = (child) => (child || child === 0 ? String(child) : "");

export function draw(parent, ...described) {
  const children = described.flat(2);
  children.forEach((child, at) => {
    const node = parent.childNodes[at];
    const made = child?.kind ? element(node, child) : text(node, wordsOf(child));
    if (!node) parent.append(made);
    else if (made !== node) node.replaceWith(made);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

function text(node, words) {
  if (node?.nodeType !== Node.TEXT_NODE) return document.createTextNode(words);
  if (node.data !== words) node.data = words;
  return node;
}

const created = (tag) =>
  SVG_TAGS.includes(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);

function element(node, { kind, properties, children }) {
  const [tag, ...classes] = kind.split(".");
  const { key, value, checked, defaultChecked, paint, ...rest } = properties;
  if (node?.localName !== tag || node.key !== key) node = Object.assign(created(tag), { key, drawn: {} });
  rest.class = [...classes, rest.class].filter(Boolean).join(" ") || undefined;
  for (const name of Object.keys({ ...node.drawn, ...rest })) {
    if (node.drawn[name] !== rest[name]) set(node, name, rest[name]);
  }
  node.drawn = rest;
  draw(node, children);
  if (value !== undefined && node.value !== String(value)) node.value = value;
  if (checked !== undefined) node.checked = checked;
  if (defaultChecked) node.defaultChecked = true; // ticked at first, and then as the user leaves it
  paint?.(node);
  return node;
}

function set(node, name, value) {
  if (name.startsWith("on")) node[name] = value;
  else if (name.startsWith("--")) node.style.setProperty(name, value ?? "");
  else if (value == null || (value === false && !name.startsWith("aria-"))) node.removeAttribute(name);
  else node.setAttribute(name, value);
}
