// Tracks edits in forms that have a save bar, and warns before they are lost.
import { on, onRender } from "./dom.js";

const guarded = (form) => form.querySelector("[data-save-bar]");
let leaving = false;

for (const type of ["input", "change"]) {
  on(type, "form", (form, { target }) => {
    if (target.matches("[type=search], [role=combobox]") || !guarded(form)) return;
    leaving = false;
    form.toggleAttribute("data-dirty", true);
  });
}

// A form that the server refused comes back holding edits that are still not saved.
onRender(() => {
  for (const { parentElement } of document.querySelectorAll("[data-save-bar]")) {
    const form = parentElement.closest("form");
    if (form?.matches("[data-unsaved], :has([aria-invalid=true])")) form.toggleAttribute("data-dirty", true);
  }
});

// A change has gone through when the server sends the browser on, or accepts the form's own post.
document.addEventListener("htmx:beforeOnLoad", ({ detail: { elt, xhr, requestConfig } }) => {
  if (xhr.status >= 400 || requestConfig.verb === "get" || xhr.getResponseHeader("HX-Retarget")) return;
  if (xhr.getResponseHeader("HX-Redirect") || xhr.getResponseHeader("HX-Refresh")) leaving = true;
  if (elt.matches("form") && !xhr.response.includes("<dialog")) {
    elt.removeAttribute("data-dirty");
    elt.removeAttribute("data-unsaved");
  }
});

on("submit", "form[data-dirty]", (_, event) => (leaving = !event.defaultPrevented));
on("click", "[data-discard]", () => (leaving = true));

addEventListener("beforeunload", (event) => {
  if (!leaving && document.querySelector("form[data-dirty]")) event.preventDefault();
});
