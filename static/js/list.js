// A list's state is its URL: toolbars and links change the address, and regions reload from it.
import { announce, cancelDebounce, debounce, on } from "./dom.js";

const pagingParameters = ["page", "cursor", "before", "after"];
const here = () => location.pathname + location.search;
let shown = here();
let navigated = false;

/** Goes to url without leaving the page, and reloads the regions. */
export function navigate(url, { replace = false } = {}) {
  url.search = url.searchParams.toString();
  history[replace || url.href === location.href ? "replaceState" : "pushState"](null, "", url);
  shown = here();
  navigated = true;
  htmx.trigger(document.body, "refresh");
}

function applyToolbar(form, options) {
  cancelDebounce(form);
  const url = new URL(location.href);
  const names = [...form.querySelectorAll("[name], [data-name]")].map((control) => control.name ?? control.dataset.name);
  for (const name of [...names, ...pagingParameters]) url.searchParams.delete(name);
  for (const [name, value] of new FormData(form)) if (value.trim() !== "") url.searchParams.append(name, value);
  navigate(url, options);
}

on("input", "[data-toolbar] [type=search]", ({ form, name, value }) => {
  // Starting or clearing a search is a step in the history; refining one is not.
  debounce(form, () => applyToolbar(form, { replace: value !== "" && new URL(location.href).searchParams.has(name) }));
});

on("change", "[data-toolbar]", (form, { target }) => {
  if (!target.matches("[type=search], [role=combobox]")) applyToolbar(form);
});

on("submit", "[data-toolbar]", (form, event) => {
  event.preventDefault();
  applyToolbar(form);
});

on("click", "a[data-list-link]", (link, event) => {
  const region = link.closest("[data-region]");
  if (!region || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  navigate(new URL(link.href));
  if (region.getBoundingClientRect().top < 0) region.scrollIntoView();
});

document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (detail.elt.matches("[data-region]")) detail.path = here();
});

on("htmx:afterSettle", "[data-region]", (region) => {
  const summary = region.querySelector("[data-summary]");
  if (!navigated || !summary) return;
  navigated = false;
  announce(summary.textContent);
});

// The toolbar has to follow the address too, and the server draws it best.
addEventListener("popstate", () => here() === shown || location.reload());

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.closest("input:not([type=checkbox], [type=radio]), textarea, select, dialog")) return;
  const search = document.querySelector("main [type=search]");
  if (!search) return;
  event.preventDefault();
  search.focus();
  search.select();
});
