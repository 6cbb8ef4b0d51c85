// The scripts here are joined into one, as a module does not load in a page that is opened from disk.
// All text goes in as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const SCRIPT = document.currentScript.src;
const ROOT = new URL("..", SCRIPT);
const WORDS = JSON.parse(byId("words").textContent);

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

// The text is shown too, as a site without https may not use the clipboard.
async function copy(text) {
  byId("copy-text").value = text;
  byId("copied").textContent = WORDS.copy_this;
  byId("copying").showModal();
  byId("copy-text").select();
  const isCopied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  if (isCopied || document.execCommand("copy")) byId("copied").textContent = WORDS.copied;
}
