// Remembers the request that a stacked dialog interrupted, and sends it again on stepup:done.
import { closeDialog } from "./dialog.js";

const host = document.getElementById("dialog-stacked");
let interrupted;

document.addEventListener("htmx:beforeSwap", ({ detail: { target, requestConfig } }) => {
  if (target === host && !host.contains(requestConfig.elt)) interrupted = requestConfig;
});

function resume() {
  closeDialog(host);
  if (!interrupted) return;
  const { verb, path, elt, formData } = interrupted;
  interrupted = undefined;
  htmx.ajax(verb, path, elt.isConnected ? { source: elt, values: formData } : { source: host, target: "#dialog", values: formData });
}

document.addEventListener("stepup:done", () => queueMicrotask(resume));
