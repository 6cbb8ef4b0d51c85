// The box below a post. It sends each answer, follows the cutting, and puts the result into the open editor.

document.addEventListener("DOMContentLoaded", () => {
  const { wp, radioSplitterDoubts: facts } = window;
  const POLL_MS = 2000, NOTICE = "radio-splitter-doubts";
  const box = document.getElementById("radio-splitter-doubts");
  const [alert, status, lists, from, to] = ["role=alert", "role=status", "data-lists", "data-from", "data-to"]
    .map((attribute) => box.querySelector(`[${attribute}]`));
  const hasBlocks = document.body.classList.contains("block-editor-page");
  let heard = facts.audio; // the attachment whose player the editor has
  let html, timer, last = Promise.resolve();

  // One at a time, so that an older state never replaces a newer one.
  const send = (fields) => (last = last.then(() => ask(fields)).then(show).catch(() => (alert.textContent = facts.offline)));

  async function ask(fields) {
    const body = new URLSearchParams({ action: facts.action, post: facts.post, nonce: facts.nonce, ...fields });
    const response = await fetch(facts.url, { method: "POST", body });
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  async function show(state) {
    if (state.audio !== heard && hasBlocks) state = { ...state, ...await renewBlocks() };
    alert.textContent = state.error ?? alert.textContent;
    status.textContent = state.audio === heard || hasBlocks ? state.status : `${state.status} ${facts.save}`;
    if (state.html !== html) replaceLists(html = state.html);
    if (hasBlocks) warn(state.hasDoubts);
    clearTimeout(timer);
    if (state.isBusy) timer = setTimeout(send, POLL_MS);
  }

  // What the editor has typed stays, saved or not.
  async function renewBlocks() {
    const typed = () => wp.data.select("core/editor").getEditedPostContent();
    const content = typed(), state = await ask({ content });
    if (content !== typed()) return renewBlocks();
    wp.data.dispatch("core/editor").resetEditorBlocks(wp.blocks.parse(state.content));
    heard = state.audio;
    return state;
  }

  // An excerpt that is playing plays on, and the keyboard keeps its place.
  function replaceLists(markup) {
    const players = new Map([...lists.querySelectorAll("audio")].map((each) => [each.src, each]));
    const { key, is } = document.activeElement.dataset;
    lists.innerHTML = markup;
    lists.querySelectorAll("audio").forEach((each) => players.has(each.src) && each.replaceWith(players.get(each.src)));
    lists.querySelector(`[data-key="${key}"][data-is="${is}"]`)?.focus();
  }

  function warn(hasDoubts) {
    const notices = wp.data.dispatch("core/notices");
    const onClick = () => {
      wp.data.dispatch("core/preferences").set("core/edit-post", "metaBoxesMainIsOpen", true);
      box.classList.remove("closed");
      requestAnimationFrame(() => box.scrollIntoView());
    };
    if (hasDoubts) notices.createWarningNotice(facts.warning, { id: NOTICE, actions: [{ label: facts.show, onClick }] });
    else notices.removeNotice(NOTICE);
  }

  function press(button) {
    alert.textContent = "";
    if (!button.closest("[data-stretch]")) return send({ ...button.dataset });
    if (from.value || to.value) send({ from: from.value, to: to.value, audio: heard });
    from.value = to.value = "";
  }

  box.addEventListener("click", ({ target }) => target.matches(".inside button") && press(target));
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault(); // or the classic editor would save the post
    press(box.querySelector("[data-stretch] button"));
  });
  show(facts);
});
