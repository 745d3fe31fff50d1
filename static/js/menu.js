// Menus are popovers, so no table or dialog clips them. This adds their position and their keys.
import { on, onViewportChange, place, step } from "./dom.js";

const trigger = "[aria-haspopup=menu]";
const items = (menu) => [...menu.querySelectorAll("[role^=menuitem]:not(:disabled)")];

function position(menu) {
  const button = menu.previousElementSibling;
  place(menu, button, { align: button.getBoundingClientRect().left > innerWidth / 2 ? "end" : "start" });
}

function open(button, key = "Home") {
  const menu = button.nextElementSibling;
  // As its invoker, the button does not count as a click outside the menu.
  button.popoverTargetElement = menu;
  menu.togglePopover(true);
  position(menu);
  step(items(menu), undefined, key)?.focus({ preventScroll: true });
}

function close(menu) {
  menu.togglePopover(false);
  menu.previousElementSibling.focus({ preventScroll: true });
}

on("click", trigger, (button, event) => {
  event.preventDefault();
  if (button.nextElementSibling.matches(":popover-open")) close(button.nextElementSibling);
  else open(button);
});

on("keydown", trigger, (button, event) => {
  if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
  event.preventDefault();
  open(button, event.key);
});

on("beforetoggle", "[role=menu]", (menu, { newState }) => menu.previousElementSibling.setAttribute("aria-expanded", newState === "open"), true);
on("click", "[role^=menuitem]", (item) => close(item.closest("[role=menu]")), true);

on("keydown", "[role=menu]", (menu, event) => {
  const { key, target } = event;
  if (key === "Tab") return close(menu);
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const all = items(menu);
  const following = [...all.slice(all.indexOf(target) + 1), ...all];
  const next = step(all, target, key) ?? following.find((item) => item.textContent.trim()[0].toLowerCase() === key);
  if (!next && key !== " " && key !== "Escape") return;
  event.preventDefault();
  if (next) next.focus();
  else if (key === " ") target.click();
  else close(menu);
});

onViewportChange(() => document.querySelectorAll("[role=menu]:popover-open").forEach(position));

// The drawer is not modal, so it must not stay on top of what has the focus.
on("focusin", "main", () => document.querySelector("#sidebar:popover-open")?.hidePopover());
