// Says, at a block that has a recording, that visitors would get a dead player.

(({ wp, radioSplitterRecording: facts }) => {
  const { createElement, Fragment } = wp.element;
  const isRecording = (address) => Boolean(address?.includes(facts.action));

  function Warning({ id, src, href }) {
    const media = wp.data.useSelect((select) => id && select("core").getEntityRecord("postType", "attachment", id), [id]);
    return [src, href, media?.source_url].some(isRecording)
      && createElement(wp.components.Notice, { status: "error", isDismissible: false }, facts.warning);
  }

  wp.hooks.addFilter("editor.BlockEdit", "radio-splitter/recording", (Edit) => (block) => (
    ["core/audio", "core/video", "core/file"].includes(block.name)
      ? createElement(Fragment, null, createElement(Warning, block.attributes), createElement(Edit, block))
      : createElement(Edit, block)));
})(window);
