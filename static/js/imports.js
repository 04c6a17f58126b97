// The upload page: dropping a file, and showing its progress, which only XMLHttpRequest reports.
{
  const form = document.getElementById("import-upload");
  const zone = form?.querySelector(".import-drop");
  let request = null;

  const show = (sending, problem = "") => {
    form.querySelector(".import-sending").hidden = !sending;
    form.elements.file.hidden = sending;
    Object.assign(form.querySelector("#import-problem"), { textContent: problem, hidden: !problem });
    if (sending) return;
    request = null;
    form.reset();
    form.elements.file.focus();
  };

  const upload = (file) => {
    if (!file || request) return;
    if (file.size > Number(form.dataset.limit)) return show(false, "The file is larger than the limit of 4 GiB. Split it, and import the parts.");
    const body = new FormData();
    body.append("file", file);
    request = new XMLHttpRequest();
    request.open("POST", form.action);
    request.setRequestHeader("X-CSRF-Token", document.querySelector("meta[name=csrf-token]").content);
    request.setRequestHeader("HX-Request", "true");
    request.upload.onprogress = ({ loaded, total }) => (form.querySelector("progress").value = total ? loaded / total : 0);
    request.onabort = () => show(false);
    request.onerror = () => show(false, "The upload did not finish. Check your connection, and that this is a file and not a folder.");
    request.onload = ({ target: reply }) => {
      const next = reply.getResponseHeader("HX-Redirect");
      if (next) return location.assign(next);
      show(false, reply.getResponseHeader("X-Request-Id") ? reply.responseText : `A proxy refused the upload (status ${reply.status}). It may limit the size of files.`);
    };
    form.querySelector("progress").value = 0;
    show(true);
    form.querySelector("[role=status]").textContent = `Uploading ${file.name}`;
    request.send(body);
  };

  if (form) {
    form.elements.file.addEventListener("change", ({ target }) => upload(target.files[0]));
    form.querySelector(".import-sending button").addEventListener("click", () => request?.abort());
    addEventListener("pageshow", ({ persisted }) => persisted && show(false));
    // The whole page takes the drop: a near miss would otherwise have the browser open the file.
    addEventListener("dragover", (event) => {
      event.preventDefault();
      zone.toggleAttribute("data-over", true);
    });
    addEventListener("dragleave", () => zone.removeAttribute("data-over"));
    addEventListener("drop", (event) => {
      event.preventDefault();
      zone.removeAttribute("data-over");
      const { files } = event.dataTransfer;
      if (files.length > 1 && !request) return show(false, "Drop one file at a time, or a ZIP of several.");
      upload(files[0]);
    });
  }
}
