// The scripts here are joined into one, as a module does not load in a page that is opened from disk.
// All text goes in as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const SCRIPT = document.currentScript.src;
const ROOT = new URL("..", SCRIPT);
const CAN_FETCH = ROOT.protocol !== "file:";
const WORDS = JSON.parse(byId("words").textContent);
const NOTICE_MS = 8000;
let noticeTimer;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

const pageOf = (address) => address.replace(/[?#].*/, "").replace(/\/$/, "/index.html");
const momentOf = (part, seconds) => `#${part}-${Math.floor(seconds)}s`;

function tell(text, isLasting = false) {
  clearTimeout(noticeTimer);
  if (byId("notice").textContent !== text) byId("notice").textContent = text;
  if (text && !isLasting) noticeTimer = setTimeout(tell, NOTICE_MS, "");
}

// Takes that notice down, and leaves any other.
const dismiss = (text) => byId("notice").textContent === text && tell("");

// So that they hold whatever address the browser shows.
function resolveAddresses(node, page, ...more) {
  for (const name of ["href", "action", "data-file", ...more]) {
    for (const each of node.querySelectorAll(`[${name}]`)) {
      const address = each.getAttribute(name);
      if (!/^[a-z]+:/.test(address)) each.setAttribute(name, new URL(address, page));
    }
  }
}

// As the server has it now: false if it is gone, and null if the server cannot be asked.
async function fetchPage(page) {
  const ask = async () => {
    const response = await fetch(page, { cache: "no-cache" });
    // A bucket says 403 of a file that it lacks.
    return response.ok ? response.text() : [403, 404, 410].includes(response.status) ? "" : null;
  };
  const text = CAN_FETCH ? await ask().catch(() => null) : null;
  if (text === null) return null;
  const fetched = new DOMParser().parseFromString(text, "text/html");
  if (!fetched.getElementById("page")) return false;
  // Parsed apart, what is meant for a browser without scripts would be live.
  for (const node of fetched.querySelectorAll("noscript")) node.remove();
  resolveAddresses(fetched, page, "src");
  return fetched;
}

// The text is shown too, as a site without https may not use the clipboard.
async function copy(text) {
  byId("copy-text").value = text;
  byId("copied").textContent = WORDS.copy_this;
  byId("copying").showModal();
  byId("copy-text").select();
  const isCopied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  if (isCopied || document.execCommand("copy")) byId("copied").textContent = WORDS.copied;
}
