// The user list: selecting rows, opening one by a click anywhere on it, and saying how many were found.
{
  const boxesOf = (form) => [...form.querySelectorAll("[name=sub]")];
  document.addEventListener("change", ({ target }) => {
    const form = target.closest(".user-selection");
    if (!form) return;
    const all = form.querySelector("[data-select-all]");
    const boxes = boxesOf(form);
    if (target === all) for (const box of boxes) box.checked = all.checked;
    const selected = boxes.filter((box) => box.checked).length;
    all.checked = selected === boxes.length;
    all.indeterminate = selected > 0 && !all.checked;
    form.querySelector("[data-selected]").textContent = `${selected} selected`;
  });
  document.addEventListener("reset", ({ target }) => {
    const all = target.querySelector("[data-select-all]");
    if (all) all.indeterminate = false;
  });

  document.addEventListener("click", ({ target }) => {
    const row = target.closest(".user-selection tbody tr");
    if (row && !target.closest("a, .user-tick") && getSelection().isCollapsed) row.querySelector(".user-label a").click();
  });

  const search = document.querySelector(".user-search [name=q]");
  if (search) {
    search.setSelectionRange(search.value.length, search.value.length);
    search.addEventListener("keydown", (event) => {
      if (event.key !== "ArrowDown") return;
      document.querySelector(".user-label a")?.focus();
      event.preventDefault();
    });
    document.addEventListener("htmx:after:swap", () => {
      document.getElementById("announcer").textContent = document.querySelector("[data-user-count]")?.textContent ?? "";
    });
  }
}
