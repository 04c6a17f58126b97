// What every page shares. Pages work without it. All scripts are joined into one, so each keeps its names in a block.
{
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target.closest("input:not([type=checkbox], [type=radio]), textarea, select, .dialog")) return;
    const search = document.querySelector("input[type=search]");
    if (search) {
      search.focus();
      search.select();
    } else {
      document.querySelector("a[data-search]")?.click();
    }
    event.preventDefault();
  });

  // The clipboard API exists only on HTTPS and localhost.
  const copyBySelection = (button) => {
    const holder = Object.assign(document.createElement("textarea"), { value: button.dataset.copy, className: "visually-hidden" });
    button.after(holder);
    holder.select();
    document.execCommand("copy");
    holder.remove();
    button.focus();
  };
  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-copy]");
    if (!button) return;
    try {
      await navigator.clipboard.writeText(button.dataset.copy);
    } catch {
      copyBySelection(button);
    }
    const announcer = document.getElementById("announcer");
    button.toggleAttribute("data-copied", true);
    announcer.textContent = "Copied";
    setTimeout(() => {
      button.removeAttribute("data-copied");
      announcer.textContent = "";
    }, 1500);
  });

  const day = { day: "numeric", month: "short", year: "numeric" };
  const formats = {
    day: new Intl.DateTimeFormat("en-GB", day),
    minute: new Intl.DateTimeFormat("en-GB", { ...day, hour: "2-digit", minute: "2-digit" }),
  };
  const showLocalTimes = () => {
    for (const time of document.querySelectorAll("time[data-local]")) {
      const instant = new Date(time.dateTime);
      if (!isNaN(instant)) time.textContent = formats[time.dataset.local].format(instant).replace("Sept", "Sep");
      time.removeAttribute("data-local");
    }
  };
  showLocalTimes();
  new MutationObserver(showLocalTimes).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-local"] });

  // A download leaves the page in place, so the guard against a second click also lapses by itself.
  const release = (form) => form.removeAttribute("data-sending");
  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
    if (form.hasAttribute("data-sending")) return event.preventDefault();
    form.toggleAttribute("data-sending", true);
    setTimeout(release, 4000, form);
  });
  addEventListener("pageshow", () => document.querySelectorAll("[data-sending]").forEach(release));

  for (const tab of document.querySelectorAll(".tabs [aria-current]")) {
    const row = tab.parentElement;
    row.scrollLeft = tab.getBoundingClientRect().right - row.getBoundingClientRect().right;
  }

  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-print]")) print();
  });
}
