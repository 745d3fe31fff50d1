// Shows that a control is waiting for the server, and keeps it from sending twice.
import { on } from "./dom.js";

const submitButton = (form, event) => event?.submitter ?? form.querySelector("[type=submit]");

function markBusy(elements) {
  for (const element of elements) element?.setAttribute("aria-busy", "true");
  return () => elements.forEach((element) => element?.removeAttribute("aria-busy"));
}

function refuse(_, event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}

// Disabling the button instead would drop the keyboard's focus.
on("click", "button[aria-busy=true]", refuse, true);
on("submit", "form[aria-busy=true]", refuse, true);

document.addEventListener("htmx:beforeSend", ({ detail: { elt, xhr, requestConfig } }) => {
  if (!elt.matches("form, button")) return;
  const busy = elt.matches("form") ? [elt, submitButton(elt, requestConfig.triggeringEvent)] : [elt];
  const release = markBusy(busy);
  xhr.addEventListener("loadend", () => {
    const leaving = xhr.getResponseHeader("HX-Redirect") || xhr.getResponseHeader("HX-Refresh");
    if (leaving) addEventListener("pageshow", release, { once: true });
    else release();
  });
});

// A form that answers with a file never unloads the page; it opts out with data-download.
on("submit", "form[method=post]:not([data-download])", (form, event) => {
  if (!event.defaultPrevented) addEventListener("pageshow", markBusy([form, submitButton(form, event)]), { once: true });
});
