// Remembers the request that a stacked dialog interrupted, and sends it again on stepup:done.
import { closeDialog } from "./dialog.js";

const host = document.getElementById("dialog-stacked");
let interrupted;

host.addEventListener("htmx:beforeSwap", ({ detail: { requestConfig } }) => {
  if (!host.contains(requestConfig.elt)) interrupted = requestConfig;
});

document.addEventListener("stepup:done", () => {
  closeDialog(host);
  if (!interrupted) return;
  const { verb, path, elt, formData } = interrupted;
  interrupted = undefined;
  htmx.ajax(verb, path, elt.isConnected ? { source: elt, values: formData } : { source: host, target: "#dialog", values: formData });
});
