// A finder hides the rows of a long list that lack what is typed into it.
{
  // What a row says, without its buttons, dialogs and lists of choices.
  const wordsOf = (node) =>
    node.nodeType === Node.TEXT_NODE ? node.data : node.matches?.(".button, .dialog, select") ? "" : [...node.childNodes].map(wordsOf).join(" ");

  document.addEventListener("input", ({ target: box }) => {
    if (!box.dataset.finds) return;
    const scope = box.closest("form, .card");
    const wanted = box.value.toLowerCase().split(/\s+/).filter(Boolean);
    const rows = [...scope.querySelectorAll(box.dataset.finds)];
    for (const row of rows) {
      const words = wordsOf(row).toLowerCase();
      row.hidden = !wanted.every((word) => words.includes(word));
    }
    const narrowed = scope.toggleAttribute("data-narrowed", wanted.length > 0);
    for (const fold of scope.querySelectorAll("details")) fold.open = narrowed;
    const found = rows.filter((row) => !row.hidden).length;
    box.closest(".finder").querySelector("[role=status]").textContent = narrowed ? `${found} of ${rows.length}` : "";
  });
}
