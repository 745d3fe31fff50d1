// Copies the text of a ui.Copyable.
import { on } from "./dom.js";
import { toast } from "./toast.js";

on("click", "[data-copy]", async (button) => {
  const code = button.closest("[data-copyable]").querySelector("code");
  try {
    await navigator.clipboard.writeText(code.textContent);
    toast("Copied to the clipboard.", "success");
  } catch {
    // Browsers offer the clipboard only over https and on localhost.
    getSelection().selectAllChildren(code);
    toast("The text is selected. Copy it with your keyboard or the context menu.", "info");
  }
});
