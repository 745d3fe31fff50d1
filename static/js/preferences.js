// Stores the viewer's theme and time zone in cookies, from which the server draws the next page.
import { on, setCookie } from "./dom.js";

const root = document.documentElement;

on("click", "[data-set-theme]", (chosen) => {
  root.dataset.theme = chosen.dataset.setTheme;
  setCookie("theme", chosen.dataset.setTheme);
  for (const item of document.querySelectorAll("[data-set-theme]")) item.setAttribute("aria-checked", item === chosen);
});

const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone && !document.cookie.split("; ").includes(`tz=${zone}`)) {
  setCookie("tz", zone);
  if (zone !== root.dataset.zone) addEventListener("load", () => htmx.trigger(document.body, "refresh"));
}
