// The export picker. Its buttons post the form where there is no script; here they act at once, and only the preview is asked for.
{
  const setUp = (form) => {
    const part = (name) => document.getElementById(`export-${name}`);
    const [find, fields, columns] = [part("find"), part("fields"), part("columns")];
    const boxes = new Map([...fields.querySelectorAll("input")].map((box) => [box.value, box]));
    const announce = (text) => (document.getElementById("announcer").textContent = text);
    const pointerOf = (row) => row.querySelector("[name=column]").value;
    const labelOf = (row) => row.querySelector("bdi").textContent;
    const shown = (scope, selector = "input") => [...scope.querySelectorAll(selector)].filter((control) => !control.closest("[hidden]"));
    const allTicked = (group) => shown(group).every((box) => box.checked);

    const nameGroupButtons = () => {
      for (const group of fields.querySelectorAll(".export-group")) {
        group.querySelector("button").textContent = allTicked(group) ? "Clear" : "Select all";
      }
    };
    const flagDuplicates = () => {
      const seen = new Set();
      for (const input of columns.querySelectorAll("[name=header]")) {
        const name = input.value.trim() || input.placeholder;
        if (seen.has(name)) input.setAttribute("aria-invalid", "true");
        else input.removeAttribute("aria-invalid");
        input.setCustomValidity(seen.has(name) ? "Another column has this name." : "");
        seen.add(name);
      }
      columns.querySelector("[aria-describedby]")?.removeAttribute("aria-describedby");
      part("column-error")?.remove();
    };
    const changed = () => {
      part("count").textContent = columns.children.length.toLocaleString("en");
      nameGroupButtons();
      flagDuplicates();
      part("preview").dispatchEvent(new Event("refresh"));
    };

    const rowFor = (box) => {
      const row = part("blank-column").content.firstElementChild.cloneNode(true);
      const label = labelOf(box.parentElement);
      const name = row.querySelector("[name=header]");
      row.querySelector("bdi").textContent = label;
      row.querySelector("[name=column]").value = box.value;
      name.value = name.placeholder = box.parentElement.querySelector("code").textContent;
      for (const control of row.querySelectorAll("[aria-label]")) control.ariaLabel += label;
      return row;
    };
    const tick = (some, checked) => {
      const pointers = new Set(some.map((box) => box.value));
      for (const box of some) box.checked = checked;
      for (const row of [...columns.children]) {
        if (pointers.has(pointerOf(row)) && !checked) row.remove();
      }
      if (checked) {
        const present = new Set([...columns.children].map(pointerOf));
        columns.append(...some.filter((box) => !present.has(box.value)).map(rowFor));
        columns.parentElement.scrollTop = columns.scrollHeight;
      }
      changed();
    };

    // The neighbour moves, not the row, so that the focus stays where it is.
    const move = (row, up) => {
      const neighbour = up ? row.previousElementSibling : row.nextElementSibling;
      if (!neighbour) return;
      row[up ? "after" : "before"](neighbour);
      row.scrollIntoView({ block: "nearest" });
      announce(`${labelOf(row)} is column ${[...columns.children].indexOf(row) + 1} of ${columns.children.length}`);
      changed();
    };
    const remove = (row) => {
      ((row.nextElementSibling ?? row.previousElementSibling)?.querySelector("[value^='remove:']") ?? find).focus();
      const box = boxes.get(pointerOf(row));
      if (box) box.checked = false;
      row.remove();
      announce(`${labelOf(row)} removed`);
      changed();
    };
    const actions = {
      up: (button) => move(button.closest("li"), true),
      down: (button) => move(button.closest("li"), false),
      remove: (button) => remove(button.closest("li")),
      group: (button) => tick(shown(button.closest(".export-group")), !allTicked(button.closest(".export-group"))),
      clear: () => {
        columns.replaceChildren();
        tick([...boxes.values()], false);
      },
      update: changed,
    };
    form.addEventListener("click", (event) => {
      const button = event.target.closest("button[name=do]");
      if (!button) return;
      event.preventDefault();
      actions[button.value.split(":")[0]](button);
    });

    // The list of fields is one stop for Tab, and the arrow keys move inside it.
    let stop;
    const makeStop = (control) => {
      if (stop) stop.tabIndex = -1;
      if ((stop = control)) stop.tabIndex = 0;
    };
    const search = () => {
      const words = find.value.toLowerCase().split(/[\s/]+/);
      for (const group of fields.querySelectorAll(".export-group")) {
        for (const field of group.querySelectorAll("label")) {
          const text = `${group.ariaLabel} ${field.textContent}`.toLowerCase();
          field.hidden = !words.every((word) => text.includes(word));
        }
        group.hidden = !group.querySelector("label:not([hidden])");
      }
      const matches = shown(fields);
      const typed = find.value.trim().toLowerCase();
      const first = matches.find((box) => labelOf(box.parentElement).toLowerCase() === typed) ?? matches[0];
      fields.querySelector("[data-first]")?.removeAttribute("data-first");
      if (typed) first?.parentElement.setAttribute("data-first", "");
      part("no-field").hidden = matches.length > 0;
      fields.scrollTop = 0;
      makeStop(first);
      nameGroupButtons();
    };
    for (const control of fields.querySelectorAll("input, button")) control.tabIndex = -1;
    search();
    fields.addEventListener("focusin", (event) => makeStop(event.target));
    fields.addEventListener("keydown", (event) => {
      const controls = shown(fields, "input, button");
      const at = controls.indexOf(event.target);
      const next = { ArrowDown: controls[at + 1], ArrowUp: controls[at - 1] ?? find, Home: controls[0], End: controls.at(-1) }[event.key];
      if (next) next.focus();
      else if (event.key === "Enter") event.target.click();
      else return;
      event.preventDefault();
    });
    find.addEventListener("keydown", (event) => {
      const first = fields.querySelector("[data-first] input");
      if (event.key === "ArrowDown") {
        stop?.focus();
      } else if (event.key === "Enter" && first && !event.isComposing) {
        tick([first], true);
        announce(`${labelOf(first.parentElement)} added`);
        find.value = "";
        search();
      } else {
        return;
      }
      event.preventDefault();
    });
    columns.addEventListener("keydown", (event) => {
      if (!["ArrowUp", "ArrowDown"].includes(event.key)) return;
      const [row, up] = [event.target.closest("li"), event.key === "ArrowUp"];
      event.preventDefault();
      if (event.altKey) move(row, up);
      else (up ? row.previousElementSibling : row.nextElementSibling)?.querySelector("[name=header]").focus();
    });
    form.elements.namedItem("name").addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      part("save").querySelector("button").click();
    });

    form.addEventListener("input", ({ target }) => {
      if (target === find) search();
      else if (target.name === "pick") tick([target], target.checked);
      else changed();
    });

    let dragged;
    columns.addEventListener("dragstart", (event) => {
      dragged = event.target.closest?.(".export-grip")?.parentElement;
      if (!dragged) return;
      event.dataTransfer.effectAllowed = "move";
      event.dataTransfer.setData("application/x-column", pointerOf(dragged));
      dragged.toggleAttribute("data-dragged", true);
    });
    columns.addEventListener("dragover", (event) => {
      if (!dragged) return;
      event.preventDefault();
      const row = event.target.closest("li");
      if (!row || row === dragged) return;
      const { top, height } = row.getBoundingClientRect();
      row[event.clientY < top + height / 2 ? "before" : "after"](dragged);
    });
    columns.addEventListener("drop", (event) => dragged && event.preventDefault());
    columns.addEventListener("dragend", () => {
      dragged?.removeAttribute("data-dragged");
      dragged = null;
      changed();
    });

    // A browser that restores the form on Back would tick boxes that have no column.
    addEventListener("pageshow", () => {
      const present = new Set([...columns.children].map(pointerOf));
      for (const [pointer, box] of boxes) box.checked = present.has(pointer);
    });
  };

  const form = document.getElementById("export-form");
  if (form) setUp(form);
}
