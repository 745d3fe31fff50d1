// Row selection and the bulk-action bar.
import { announce, on } from "./dom.js";

const rows = () => [...document.querySelectorAll("[data-select-row]")];
let lastClicked;

function update({ allMatching = false } = {}) {
  const bar = document.querySelector("[data-bulk-bar]");
  if (!bar) return;
  const total = Number(bar.dataset.bulkBar);
  const count = rows().filter((row) => row.checked).length;
  const wholePage = count > 0 && count === rows().length;
  const pageBox = document.querySelector("[data-select-page]");
  const summary = allMatching ? `All ${total.toLocaleString("en")}${"inexact" in bar.dataset ? "+" : ""} selected` : `${count} selected`;

  Object.assign(pageBox, { checked: wholePage, indeterminate: count > 0 && !wholePage });
  if (bar.contains(document.activeElement)) pageBox.focus({ preventScroll: true });
  bar.hidden = count === 0;
  bar.querySelector("[name=all]").disabled = !allMatching;
  bar.querySelector("[data-select-matching]").hidden = allMatching || !wholePage || total <= pageBox.closest("table").tBodies[0].rows.length;
  bar.querySelector("[data-selected-count]").textContent = summary;
  announce(summary);
}

function select(boxes, checked) {
  for (const box of boxes) box.checked = checked;
  update();
}

on("click", "[data-select-row]", (row, event) => {
  const all = rows();
  const ends = [event.shiftKey && all.includes(lastClicked) ? lastClicked : row, row].map((end) => all.indexOf(end));
  lastClicked = row;
  select(all.slice(Math.min(...ends), Math.max(...ends) + 1), row.checked);
});
on("change", "[data-select-page]", (box) => select(rows(), box.checked));
on("click", "[data-select-none]", () => select(rows(), false));
on("click", "[data-select-matching]", () => update({ allMatching: true }));
