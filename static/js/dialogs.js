// Dialogs are popovers, so that they open with no script. This gives them a modal's hold on the keyboard.
{
  const stopsIn = (panel) =>
    [...panel.querySelectorAll("a[href], button, input, select, textarea")].filter((stop) => !stop.disabled && stop.checkVisibility());

  // The button that opens a dialog may be in a menu that has closed meanwhile.
  const openerOf = (panel) => {
    const opener = document.querySelector(`[popovertarget="${panel.id}"]:not([popovertargetaction])`);
    const menu = opener?.closest(".menu:not(:popover-open)");
    return menu ? openerOf(menu) : opener;
  };

  document.addEventListener("toggle", ({ target: dialog, newState }) => {
    if (!dialog.matches(".dialog")) return;
    dialog.ariaModal = newState === "open";
    if (newState !== "open") return openerOf(dialog)?.focus();
    if (dialog.contains(document.activeElement)) return;
    // The first field, or else the button that does nothing.
    const stops = stopsIn(dialog).filter((stop) => !stop.href);
    (stops[0].type === "radio" ? (stops.find((stop) => stop.checked) ?? stops[0]) : stops[0]).focus();
  }, true);

  document.addEventListener("keydown", (event) => {
    const panel = event.key === "Tab" && document.querySelector(":is(.dialog, .sidebar):popover-open");
    if (!panel) return;
    const stops = stopsIn(panel);
    if (event.shiftKey) stops.reverse();
    const at = document.activeElement;
    const last = stops.at(-1);
    if (stops.includes(at) && at !== last && !(at.type === "radio" && at.name === last.name)) return;
    stops[0].focus();
    event.preventDefault();
  });

  for (const panel of document.querySelectorAll("[popover]:has([data-refused])")) panel.showPopover();
  document.querySelector("[aria-invalid=true]")?.focus();
}
