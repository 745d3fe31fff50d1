// Shows toasts: from the toast event, from the flash that the page came with, or by calling toast().
import { announce, on, topDialog } from "./dom.js";

const tray = document.getElementById("toasts");
const templates = document.getElementById("toast-templates").content;
const lifetime = 6000;
const mostShown = 3;

export function toast(message, tone) {
  const template = [...templates.children].find((child) => child.dataset.tone === tone) ?? templates.firstElementChild;
  const element = template.cloneNode(true);
  element.querySelector("p").textContent = message;
  for (const old of tray.querySelectorAll("p")) if (old.textContent === message) old.parentElement.remove();
  if (tray.children.length >= mostShown) tray.firstElementChild.remove();
  tray.append(element);
  raiseToasts();

  // An error stays until it is dismissed or something succeeds.
  if (tone === "danger") {
    element.setAttribute("role", "alert");
  } else {
    for (const error of tray.querySelectorAll("[role=alert]")) error.remove();
    announce(message);
    expire(element);
  }
}

function expire(element) {
  setTimeout(() => (element.matches(":hover, :focus-within") ? expire(element) : dismiss(element)), lifetime);
}

function dismiss(element) {
  element.remove();
  if (tray.children.length === 0 && tray.isConnected) tray.togglePopover(false);
}

/** Moves the tray into the top dialog, since everything outside a modal is inert. */
export function raiseToasts() {
  (topDialog() ?? document.body).append(tray);
  tray.togglePopover(tray.children.length > 0);
}

on("click", ".toast button", (button) => dismiss(button.parentElement));
document.addEventListener("toast", ({ detail }) => toast(detail.message, detail.tone));
if (tray.dataset.flash) toast(tray.dataset.flash, tray.dataset.flashTone);
