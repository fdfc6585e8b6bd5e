// Users' text reaches the page only as text nodes and attribute values, never as markup.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

// Leaves equal text alone, so that a selection survives and a screen reader does not repeat it.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export const whole = number => BigInt(number).toLocaleString('en');

// A long whole number comes as text, and only a measure has decimals.
export const figure = number => typeof number === 'number' ? number.toLocaleString('en', { maximumFractionDigits: 18 }) : whole(number);
