// Comforts for the forms, all of which work without them.

/** Storage may be forbidden. @param {string} [name] @returns {string} the name last given on this browser */
function rememberedName(name) {
  try {
    if (name !== undefined) localStorage.setItem("heatcheck-name", name);
    return localStorage.getItem("heatcheck-name") ?? "";
  } catch {
    return "";
  }
}

/** Sends a file with its progress shown, and keeps the form as it is if that fails. @param {HTMLFormElement} form */
function upload(form) {
  const [button, bar, output] = ["button", "progress", "output"].map((name) => form.querySelector(name));
  const say = (text, failed) => {
    output.textContent = text;
    output.classList.toggle("error", failed);
    button.disabled = !failed;
    bar.hidden = failed;
    if (failed) button.focus();
  };
  const { size } = form.elements.file.files[0];
  if (size === 0 || size > Number(form.dataset.maxBytes)) {
    say(size ? `The file is larger than this server's limit of ${form.dataset.limit}. Zipping it may be enough.` : "The file is empty.", true);
    return;
  }
  const request = new XMLHttpRequest();
  request.open("POST", form.action);
  request.setRequestHeader("Heatcheck-Script", "upload");
  request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
  request.upload.onload = () => {
    bar.removeAttribute("value");
    say("Checking…", false);
  };
  request.onerror = () => say("The upload did not get through. Try again.", true);
  request.onload = () => {
    const ours = request.getResponseHeader("Content-Type")?.startsWith("text/plain");
    if (request.status === 204) location.assign(new URL(request.getResponseHeader("Location"), form.action));
    else say(ours ? request.responseText : `The upload was refused with the status ${request.status}.`, true);
  };
  say("Sending…", false);
  request.send(new FormData(form));
}

document.addEventListener("submit", (event) => {
  if (event.target.id !== "upload") return;
  event.preventDefault();
  upload(event.target);
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-remember]")) rememberedName(target.value);
  const name = target.type === "file" && target.form.elements.model;
  if (name && !name.value && target.files.length) name.value = target.files[0].name.replace(/(\.(ifc|ifczip|zip|gz))+$/i, "");
});

for (const type of ["dragenter", "dragleave", "drop"]) {
  document.addEventListener(type, ({ target }) => target.closest?.(".drop")?.classList.toggle("over", type === "dragenter"));
}

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.firstElementChild.contains(target);
});

document.addEventListener("keydown", ({ key }) => {
  const menu = key === "Escape" && document.querySelector(".menu[open]");
  if (!menu) return;
  menu.open = false;
  menu.firstElementChild.focus();
});

for (const field of document.querySelectorAll("[data-remember]")) field.value ||= rememberedName();
