// What every htmx request needs: its CSRF token, a guard against double clicks, and a word when it fails.
{
  const toast = document.getElementById("toast");
  const warn = (message) => {
    toast.hidden = false;
    toast.querySelector("p").textContent = message;
  };
  toast.querySelector("button").addEventListener("click", () => (toast.hidden = true));

  // htmx would queue the second click of a double click behind the first.
  const posting = new WeakSet();
  document.addEventListener("htmx:config:request", (event) => {
    const { request, sourceElement, sourceEvent } = event.detail.ctx;
    if (request.method === "GET") return;
    request.headers["X-CSRF-Token"] = document.querySelector("meta[name=csrf-token]").content;
    if (posting.has(sourceElement) && ["click", "submit"].includes(sourceEvent?.type)) event.preventDefault();
  });
  document.addEventListener("htmx:before:request", (event) => posting.add(event.detail.ctx.sourceElement));
  document.addEventListener("htmx:finally:request", ({ detail: { ctx } }) => {
    if (!ctx.hx?.redirect) posting.delete(ctx.sourceElement);
  });

  // Leaving the page cuts its requests off, which must not be reported as a lost connection.
  const underWay = new Set();
  document.addEventListener("htmx:before:request", ({ detail: { ctx } }) => underWay.add(ctx));
  document.addEventListener("htmx:finally:request", ({ detail: { ctx } }) => underWay.delete(ctx));
  for (const leaving of ["beforeunload", "pagehide"]) addEventListener(leaving, () => underWay.forEach((ctx) => ctx.request.abort()));

  // A refused form comes back as HTML and is swapped in. Any other failure leaves the page as it is.
  document.addEventListener("htmx:after:request", (event) => {
    const { response, text, hx } = event.detail.ctx;
    toast.hidden = true;
    if (response.status < 400 || hx.redirect) return;
    const ours = response.headers.has("X-Request-Id");
    if (ours && response.headers.get("Content-Type")?.startsWith("text/html")) return;
    event.preventDefault();
    warn(ours ? text : "Userdesk is not answering. Try again in a moment.");
  });
  document.addEventListener("htmx:error", (event) => {
    if (event.detail.ctx) warn("Userdesk cannot be reached. Check your connection and try again.");
  });
}
