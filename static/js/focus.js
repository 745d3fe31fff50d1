// Keeps the keyboard's place when a swap replaces the focused element.
import { topDialog } from "./dom.js";

const focusable = "a[href], button, input, select, textarea, summary, [tabindex]";
const traits = [
  (element) => element.id,
  (element) => element.name && `${element.name}=${element.value}`,
  (element) => element.getAttribute("hx-get") ?? element.getAttribute("hx-post"),
  (element) => element.getAttribute("aria-label"),
  (element) => element.textContent.trim(),
];

/** Returns a function that focuses element, or else its re-rendered twin, or else what surrounded it. */
export function bookmark(element) {
  const regionID = element.closest("[data-region]")?.id;
  return () => {
    const scope = topDialog() ?? document.getElementById(regionID) ?? document.getElementById("main");
    const target = element.isConnected && element !== document.body ? element : twin(element, scope);
    (target ?? scope)?.focus({ preventScroll: true });
  };
}

function twin(element, scope) {
  const candidates = [...scope.querySelectorAll(focusable)].filter((other) => other.tagName === element.tagName);
  const trait = traits.find((read) => read(element));
  return trait && candidates.find((other) => trait(other) === trait(element) && !other.disabled);
}

/** Focuses the first problem that scope shows, and says whether there was one. */
export function focusProblem(scope) {
  const problem = scope.querySelector("[aria-invalid=true]:not(fieldset), [aria-invalid=true] input") ?? scope.querySelector("[data-form-error]");
  problem?.focus();
  if (typeof problem?.selectionStart === "number") problem.selectionStart = problem.value.length;
  return Boolean(problem);
}

const restorers = new WeakMap();

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const focused = document.activeElement;
  if (detail.target.contains(focused)) restorers.set(detail.xhr, bookmark(focused));
});

document.addEventListener("htmx:afterSettle", ({ target, detail }) => {
  if (detail.xhr?.status >= 400 && !target.matches("[data-region]") && focusProblem(target)) return;
  if (document.activeElement === document.body) restorers.get(detail.xhr)?.();
});

focusProblem(document);
