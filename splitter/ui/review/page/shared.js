// What both pages need. Text never goes in as markup.

export const byId = (id) => document.getElementById(id);
export const pause = (seconds) => new Promise((resolve) => { setTimeout(resolve, seconds * 1000); });
export const overlap = (one, other) => one.start < other.end && other.start < one.end;

export function say(text, isError = false) {
  Object.assign(byId("status"), { textContent: text, className: isError ? "error" : "" });
}

addEventListener("unhandledrejection", (event) => say(event.reason.message, true));

// After a click, Space is still the page's key. Somebody who came by Tab keeps their place.
addEventListener("click", (event) => { if (event.detail) event.target.closest("button")?.blur(); }, true);

const unanswered = (text) => Object.assign(new Error(text), { isUnanswered: true });

export async function request(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw unanswered("splitter does not answer. It has been closed, or the network is down.");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({})); // a proxy answers in HTML
  throw error ? new Error(error) : unanswered(`splitter does not answer (${response.status}). Try again in a moment.`);
}

export const get = async (address) => (await request(address)).json();

export async function post(address, body = {}) {
  const headers = { "Content-Type": "application/json" };
  return (await request(address, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function clock(seconds, decimals = 0) {
  const whole = Number(seconds.toFixed(decimals));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const rest = (whole % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}
