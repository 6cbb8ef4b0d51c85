// What both pages need. Text never goes in as markup.

export const byId = (id) => document.getElementById(id);

export function say(text, isError = false) {
  Object.assign(byId("status"), { textContent: text, className: isError ? "error" : "" });
}

addEventListener("unhandledrejection", (event) => say(event.reason.message, true));

export async function request(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error("splitter has been closed. Open the review again.");
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export async function post(address, body = {}) {
  return (await request(address, { method: "POST", body: JSON.stringify(body) })).json();
}

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}
