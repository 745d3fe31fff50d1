// The role editor's grid shows one page of permissions. Edits are kept as hidden fields of the form, so that they
// outlast a search or a change of page, and nothing else is ever sent.
import { on, onRender } from "./dom.js";

const editor = "[data-role-editor]";
const cellsIn = (scope) => [...scope.querySelectorAll("[data-cell]")];
const keyOf = (cell) => cell.querySelector("input").name;
const reachOf = (cell) => cell.querySelector(":checked").value;

function readChanges(root) {
  const changes = new Map();
  for (const { name, value } of root.querySelectorAll("[data-changes] :is([name=grant], [name=revoke])")) {
    const own = name === "grant" && /:.*:own$/.test(value);
    changes.set(own ? value.slice(0, -":own".length) : value, name === "revoke" ? "none" : own ? "own" : "all");
  }
  return changes;
}

function note(root, cells) {
  const changes = readChanges(root);
  for (const cell of cells) {
    if (reachOf(cell) === cell.dataset.cell) changes.delete(keyOf(cell));
    else changes.set(keyOf(cell), reachOf(cell));
  }
  const holder = root.querySelector("[data-changes]");
  const fields = [...changes].map(([key, reach]) =>
    Object.assign(document.createElement("input"), { type: "hidden", name: reach === "none" ? "revoke" : "grant", value: reach === "own" ? `${key}:own` : key }),
  );
  holder.replaceChildren(...holder.querySelectorAll("[name=version]"), ...fields);
  markEdited(root);
  draw(root);
}

const markEdited = (root) => root.querySelector("#role").dispatchEvent(new Event("change", { bubbles: true }));

function draw(root) {
  if (!root?.querySelector("[data-changes]")) return;
  const changes = readChanges(root);
  for (const cell of cellsIn(root)) {
    const reach = changes.get(keyOf(cell));
    if (reach) cell.querySelector(`[value=${reach}]`).checked = true;
    cell.toggleAttribute("data-changed", Boolean(reach));
  }
  for (const toggle of root.querySelectorAll("[data-grid-toggle]")) {
    const cells = cellsIn(toggle.closest("[data-grid-group]"));
    const full = cells.length > 0 && cells.every((cell) => enabled(cell).at(-1).checked);
    Object.assign(toggle, { checked: full, disabled: cells.length === 0, indeterminate: !full && cells.some((cell) => reachOf(cell) !== "none") });
  }
  root.querySelector("[data-when-dirty]").textContent =
    changes.size === 0 ? "Unsaved changes" : `${changes.size.toLocaleString("en")} ${changes.size === 1 ? "permission" : "permissions"} changed`;
}

const enabled = (cell) => [...cell.querySelectorAll("input:enabled")];

on("change", `${editor} [data-cell]`, (cell) => note(cell.closest(editor), [cell]));

on("change", `${editor} [data-grid-toggle]`, (toggle) => {
  const cells = cellsIn(toggle.closest("[data-grid-group]"));
  for (const cell of cells) enabled(cell).at(toggle.checked ? -1 : 0).checked = true;
  note(toggle.closest(editor), cells);
});

on("input", `${editor} [form=role]`, (field) => markEdited(field.closest(editor)));

onRender(() => draw(document.querySelector(editor)));
